//! The verdict on each lemma and property under the `android6` rules. Where one is false, the test
//! finds a counterexample, and the next tests what is left of it.

use permfuzz_model::Rules;
use permfuzz_proptests::properties::*;
use permfuzz_proptests::{Check, Failure};

type Verdict = Result<(), Failure>;

fn check() -> Check {
    Check::new(Rules::Android6)
}

#[test]
fn lemma_1() -> Verdict {
    check().holds(&LEMMA_1)
}

#[test]
fn theorem_1() -> Verdict {
    check().holds(&THEOREM_1)
}

#[test]
fn lemma_2() -> Verdict {
    check().holds(&LEMMA_2)
}

#[test]
fn lemma_3() -> Verdict {
    check().holds(&LEMMA_3)
}

#[test]
fn lemma_4() -> Verdict {
    check().holds(&LEMMA_4)
}

#[test]
fn lemmas_and_theorem_on_single_steps() -> Verdict {
    [LEMMA_1, THEOREM_1, LEMMA_2, LEMMA_3, LEMMA_4]
        .iter()
        .try_for_each(|property| check().single_steps().holds(property))
}

/// Grants are stored by name, and only the dialog works on groups.
#[test]
fn property_1_is_false() -> Verdict {
    check().refutes(&PROPERTY_1).map(drop)
}

#[test]
fn property_2() -> Verdict {
    let story = check().witnesses(&PROPERTY_2)?;
    assert!(story.contains("ACCESS_COARSE_LOCATION"));
    Ok(())
}

#[test]
fn property_2_has_no_other_witness() -> Verdict {
    check().holds(&ONLY_COARSE_LOCATION_IS_IMPLICIT)
}

#[test]
fn property_3_as_printed_is_false() -> Verdict {
    let story = check().refutes(&PROPERTY_3_AS_PRINTED)?;
    assert!(story.contains("not_enough_permissions"));
    Ok(())
}

/// A normal permission is held by a stored grant, which a valid state may lack.
#[test]
fn property_3_is_false() -> Verdict {
    let story = check().without_grants().refutes(&PROPERTY_3)?;
    assert!(story.contains("not_enough_permissions"));
    Ok(())
}

#[test]
fn property_3_once_settled() -> Verdict {
    check().holds(&PROPERTY_3_ONCE_SETTLED)
}

/// The dialog grants too, and so does an update or the arrival of a definition.
#[test]
fn property_4_is_false() -> Verdict {
    check().refutes(&PROPERTY_4).map(drop)
}

/// The dialog brings it back, and so does an update of a legacy app.
#[test]
fn property_5_is_false() -> Verdict {
    check().refutes(&PROPERTY_5).map(drop)
}

/// An install-time grant, such as a legacy app's, cannot be revoked.
#[test]
fn property_6_is_false_of_revocations() -> Verdict {
    let story = check().refutes(&PROPERTY_6)?;
    assert!(story.contains("perm_wasnt_granted"));
    Ok(())
}

#[test]
fn property_6_for_runtime_grants() -> Verdict {
    check().holds(&PROPERTY_6_FOR_RUNTIME_GRANTS)
}

#[test]
fn property_6_has_a_witness() -> Verdict {
    let story = check().witnesses(&PROPERTY_6_WITNESS)?;
    assert!(story.contains("a_cant_start_b"));
    Ok(())
}

/// `grant_p` records nothing for an app that has direct access, as one that delegates to itself has.
#[test]
fn property_7_is_false() -> Verdict {
    let story = check().refutes(&PROPERTY_7)?;
    assert!(story.contains("not_enough_permissions"));
    Ok(())
}

#[test]
fn property_7_for_another_app() -> Verdict {
    check().holds(&PROPERTY_7_FOR_ANOTHER_APP)
}

#[test]
fn dangerous_permission_missing() -> Verdict {
    check().witnesses(&DANGEROUS_PERMISSION_MISSING).map(drop)
}

/// True but idle: the axiom leaves only states where nobody holds any signature permission.
#[test]
fn no_eavesdropping() -> Verdict {
    check().without_grants().holds(&NO_EAVESDROPPING)
}

/// Every level is held by a stored grant.
#[test]
fn histories_break_the_axiom() -> Verdict {
    check().refutes(&ONLY_DANGEROUS_GRANTS).map(drop)
}

/// Grants outlive definitions, and flags such as `pre23` admit other certificates.
#[test]
fn no_eavesdropping_without_its_axiom_is_false() -> Verdict {
    check()
        .refutes(&NO_EAVESDROPPING_WITHOUT_ITS_AXIOM)
        .map(drop)
}

/// An app's intent to itself is delivered even once another app has its sender's instance id.
#[test]
fn no_spoofing_is_false() -> Verdict {
    check().refutes(&NO_SPOOFING).map(drop)
}

#[test]
fn no_spoofing_by_the_recorded_app() -> Verdict {
    check().holds(&NO_SPOOFING_BY_THE_RECORDED_APP)
}
