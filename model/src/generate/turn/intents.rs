//! The steps that send, resolve and receive intents.

use permfuzz_types::{
    Action, ActionKind, AppId, Data, Filter, Instance, Intent, IntentId, IntentKind, Scheme,
    Sending, Sent,
};

use super::Turn;
use crate::generate::cast::Member;
use crate::generate::past::{ACCESSES, INTENT_KINDS};
use crate::generate::vocabulary::{APPS, COMPONENTS};

impl<'a> Turn<'a> {
    pub fn send(&mut self, action: ActionKind) -> Option<Action> {
        let kind = match action {
            ActionKind::StartActivity | ActionKind::StartActivityForResult => IntentKind::Activity,
            ActionKind::StartService => IntentKind::Service,
            _ => IntentKind::Broadcast,
        };
        let implicit = self.how.odds(1, 3) && !self.at_lead;
        let target = self.target(kind, implicit)?;
        let mut intent = Intent::new(kind, Some(target.name));
        let filter = self
            .spec
            .component(target.name)
            .and_then(|(_, component)| self.how.pick(&component.filters));
        let mut sender = None;
        if let Some(filter) = filter.filter(|_| implicit) {
            intent.target = None;
            self.aim(&mut intent, filter);
            sender = Some(target.owner).filter(|_| self.who.odds(1, 3));
        } else if implicit && kind == IntentKind::Service {
            intent.target = None;
        } else if !self.at_lead
            && self
                .how
                .odds(if kind == IntentKind::Activity { 4 } else { 2 }, 8)
        {
            sender = self.attach(&mut intent);
        }
        let mut id = self.script.free_intent(self.state);
        if self.slip.how {
            self.spoil_intent(&mut intent, &mut id);
        }
        let sending = Sending::new(self.instance(sender)?, id, intent);
        let guard = self.how.maybe(1, 2, |dice| self.theme.guard(dice));
        Some(match action {
            ActionKind::StartActivity => Action::StartActivity(sending),
            ActionKind::StartActivityForResult => {
                Action::StartActivityForResult(sending, guard.map(|_| 7))
            }
            ActionKind::StartService => Action::StartService(sending),
            ActionKind::SendBroadcast => Action::SendBroadcast(sending, guard),
            ActionKind::SendOrderedBroadcast => Action::SendOrderedBroadcast(sending, guard),
            _ => Action::SendStickyBroadcast(sending),
        })
    }

    /// A component for an intent of `kind`, if there is one; else any.
    fn target(&mut self, kind: IntentKind, implicit: bool) -> Option<Member> {
        let (members, focus) = (&self.script.cast.components, self.focus);
        if self.slip.what {
            let name =
                self.theme.words.components[self.what.roll(APPS)][self.what.roll(COMPONENTS)];
            let member = *self.what.pick(members)?;
            return Some(self.what.of([member, member, Member { name, ..member }]));
        }
        let fits = |member: &Member| member.started_by() == Some(kind);
        let preferred = match if self.at_lead { 0 } else { self.what.roll(4) } {
            _ if implicit => self
                .what
                .find(members, |member| member.filtered && fits(member)),
            0 => members
                .iter()
                .find(|member| Some(member.name) == focus.component && fits(member)),
            1 => self
                .what
                .find(members, |member| member.owner == focus.app && fits(member)),
            _ => None,
        };
        let runnable = |member: &Member| member.started_by().is_some();
        preferred
            .or_else(|| self.what.find(members, fits))
            .or_else(|| self.what.find(members, runnable))
            .copied()
    }

    /// Makes an implicit intent that matches `filter`, or that only just misses it.
    fn aim(&mut self, intent: &mut Intent, filter: &Filter) {
        let (words, dice) = (self.theme.words, &mut self.how);
        intent.action = dice.member(&filter.actions).filter(|_| dice.odds(3, 4));
        intent.categories = dice.subset(filter.categories.iter(), 1, 2);
        let (entry, other) = (dice.pick(&filter.data), dice.pick(&filter.data));
        intent.data = entry.copied().unwrap_or_default();
        let any = self.theme.data(dice);
        let Data {
            uri, mime, scheme, ..
        } = &mut intent.data;
        match dice.roll(14) {
            0 => intent.action = Some(dice.of(words.actions)),
            1 | 9 => intent.categories.insert(dice.of(words.categories)),
            2 => *scheme = any.scheme,
            3 => *mime = any.mime,
            4 => *uri = any.uri,
            5..8 => {
                (*uri, *scheme) = (
                    uri.or(Some(words.authorities[0].1[0])),
                    *dice.pick(Scheme::ALL).unwrap_or(scheme),
                )
            }
            8 => *mime = other.and_then(|other| other.mime),
            _ => {}
        }
        intent.access = dice.of(ACCESSES);
    }

    /// Puts a URI in the intent, and gives an app that is likely to have access to it.
    fn attach(&mut self, intent: &mut Intent) -> Option<AppId> {
        let (provider, uri, holder) = self.resource()?;
        let scheme = self.how.of([
            Scheme::Content,
            Scheme::Content,
            Scheme::Content,
            Scheme::Content,
            Scheme::File,
            Scheme::Other,
        ]);
        intent.data = Data::new(Some(uri), None, scheme);
        intent.access = self.how.of(ACCESSES);
        intent.no_grant = self.theme.android() && self.how.odds(1, 8);
        let owner = self.spec.component(provider).map(|(owner, _)| owner);
        holder.or(owner.filter(|_| self.how.odds(2, 3)))
    }

    fn spoil_intent(&mut self, intent: &mut Intent, id: &mut IntentId) {
        match self.what.roll(4) {
            0 => intent.kind = self.what.of(INTENT_KINDS),
            1 => intent.guard = Some(self.theme.guard(&mut self.what)),
            2 => {
                *id = self
                    .what
                    .pick(self.state.sent_intents.pairs())
                    .map_or(*id, |pair| pair.0)
            }
            _ => intent.target = None,
        }
    }

    /// A pending intent that fits: mostly the latest, since older ones tend to be stuck.
    fn pending(&mut self, fits: impl Fn(&Sent) -> bool) -> Option<(IntentId, &'a Sent)> {
        let intents = &self.state.sent_intents;
        let latest = intents
            .get(self.focus.intent)
            .map(|sent| (self.focus.intent, sent));
        let latest = latest.filter(|(_, sent)| self.slip.how || fits(sent));
        if self.what.odds(2, 3) && (latest.is_some() || self.what.odds(1, 2)) {
            return latest;
        }
        self.what
            .find(intents.pairs(), |(_, sent)| self.slip.how || fits(sent))
            .map(|(id, sent)| (*id, sent))
    }

    pub fn resolve(&mut self) -> Option<Action> {
        let Some((intent, sent)) = self.pending(|sent| sent.intent.target.is_none()) else {
            return self.slip.what.then_some(Action::ResolveIntent {
                intent: self.focus.intent,
                app: self.focus.app,
            });
        };
        // The best app is one that has a matching filter, whoever may start that component.
        let near = |member: &Member| {
            member.filtered && (self.slip.what || member.started_by() == Some(sent.intent.kind))
        };
        let matching = |member: &Member| {
            let filters = self
                .spec
                .component(member.name)
                .map_or(&[][..], |(_, component)| &component.filters);
            filters
                .iter()
                .any(|filter| permfuzz_spec::matches(&sent.intent, filter))
        };
        let (members, exact) = (&self.script.cast.components, self.how.odds(2, 3));
        let found = self
            .how
            .find(members, |member| near(member) && exact && matching(member));
        let owner = found
            .or_else(|| self.how.find(members, near))
            .map(|member| member.owner);
        Some(Action::ResolveIntent {
            intent,
            app: owner.filter(|_| !self.slip.who).or_else(|| self.app())?,
        })
    }

    pub fn receive(&mut self) -> Option<Action> {
        let unresolved = self
            .state
            .sent_intents
            .get(self.focus.intent)
            .is_some_and(|sent| sent.intent.target.is_none());
        if unresolved && !self.slip.how && self.who.odds(1, 2) {
            return self.resolve();
        }
        let Some((intent, sent)) = self.pending(|sent| sent.intent.target.is_some()) else {
            let Self { focus, .. } = *self;
            return self.slip.what.then_some(Action::ReceiveIntent {
                intent: focus.intent,
                sender: focus.instance,
                app: focus.app,
            });
        };
        let owner = sent
            .intent
            .target
            .and_then(|target| self.spec.component(target))
            .map(|(owner, _)| owner);
        let sender = if self.slip.what {
            Instance(self.how.roll(5) as u64)
        } else {
            sent.sender
        };
        Some(Action::ReceiveIntent {
            intent,
            sender,
            app: owner.filter(|_| !self.slip.who).or_else(|| self.app())?,
        })
    }
}
