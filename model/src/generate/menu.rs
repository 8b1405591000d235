//! Which action comes next.

use permfuzz_types::{ActionKind, Rules};

use super::dice::Dice;

const PACKAGES: usize = 0;
const GRANTS: usize = 1;
const PROVIDERS: usize = 2;
const INTENTS: usize = 3;

/// Each action's share of the steps, and its family. A case may drop a family or double it.
const SHARES: [(ActionKind, usize, usize); 24] = {
    use ActionKind::*;

    [
        (Install, 4, PACKAGES),
        (Uninstall, 3, PACKAGES),
        (Stop, 3, PACKAGES),
        (Update, 3, PACKAGES),
        (Launch, 2, PACKAGES),
        (Grant, 3, GRANTS),
        (Revoke, 2, GRANTS),
        (GrantPermGroup, 2, GRANTS),
        (RevokePermGroup, 2, GRANTS),
        (RequestPermission, 3, GRANTS),
        (HasPermission, 4, GRANTS),
        (Call, 2, GRANTS),
        (Read, 5, PROVIDERS),
        (Write, 3, PROVIDERS),
        (GrantP, 5, PROVIDERS),
        (RevokeDel, 3, PROVIDERS),
        (StartActivity, 4, INTENTS),
        (StartActivityForResult, 1, INTENTS),
        (StartService, 1, INTENTS),
        (SendBroadcast, 1, INTENTS),
        (SendOrderedBroadcast, 1, INTENTS),
        (SendStickyBroadcast, 1, INTENTS),
        (ResolveIntent, 4, INTENTS),
        (ReceiveIntent, 8, INTENTS),
    ]
};

/// The actions of a case, each as often as it should be drawn.
pub fn menu(swarm: u64, rules: Rules, has_providers: bool, given: bool) -> Vec<ActionKind> {
    let mut dice = Dice::from(swarm);
    let mut families = [0; 4].map(|_| dice.of([0, 1, 1, 1, 2]));
    families[PROVIDERS] *= usize::from(has_providers);
    if families == [0; 4] || given {
        families = [1; 4];
    }
    let mut menu = Vec::with_capacity(160);
    for (kind, share, family) in SHARES {
        if (kind as usize) < rules.actions().len() {
            menu.resize(menu.len() + share * families[family], kind);
        }
    }
    menu
}

/// The actions that build on an accepted one. A quarter of the steps are drawn from these, so that
/// long chains are not left to chance.
pub fn sequels(last: ActionKind) -> &'static [ActionKind] {
    use ActionKind::*;
    match last {
        HasPermission | Read | Write | Call => &[],
        Install | Update => &[StartActivity, Launch, RequestPermission, Read, Grant],
        Uninstall => &[Install],
        Grant | RequestPermission => &[Grant, Revoke, Uninstall, Read, Call],
        Revoke => &[Grant, Uninstall, Call],
        GrantPermGroup | RevokePermGroup => &[
            GrantPermGroup,
            RevokePermGroup,
            Install,
            Uninstall,
            Call,
            Call,
        ],
        ReceiveIntent | Launch => &[Read, Stop, StartActivity, GrantP, RevokeDel, Uninstall],
        Stop => &[Uninstall, Uninstall, StartActivity],
        GrantP | RevokeDel => &[GrantP, RevokeDel, Read, StartActivity, Uninstall],
        _ => &[ReceiveIntent],
    }
}
