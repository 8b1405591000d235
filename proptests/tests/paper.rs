//! The verdict on each lemma and property under the `certified` rules, for which they were proved.

use permfuzz_model::Rules;
use permfuzz_proptests::properties::*;
use permfuzz_proptests::{Check, Failure};

type Verdict = Result<(), Failure>;

fn check() -> Check {
    Check::new(Rules::Certified)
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

#[test]
fn property_1() -> Verdict {
    check().holds(&PROPERTY_1)
}

#[test]
fn property_2() -> Verdict {
    check().witnesses(&PROPERTY_2).map(drop)
}

#[test]
fn property_3_as_printed_is_false() -> Verdict {
    let story = check().refutes(&PROPERTY_3_AS_PRINTED)?;
    assert!(story.contains("not_enough_permissions"));
    Ok(())
}

#[test]
fn property_3() -> Verdict {
    check().holds(&PROPERTY_3)
}

#[test]
fn property_4() -> Verdict {
    check().holds(&PROPERTY_4)
}

#[test]
fn property_5() -> Verdict {
    check().holds(&PROPERTY_5)
}

#[test]
fn property_6() -> Verdict {
    check().holds(&PROPERTY_6)
}

#[test]
fn property_6_has_a_witness() -> Verdict {
    let story = check().witnesses(&PROPERTY_6_WITNESS)?;
    assert!(story.contains("a_cant_start_b"));
    Ok(())
}

#[test]
fn property_7() -> Verdict {
    check().holds(&PROPERTY_7)
}

#[test]
fn dangerous_permission_missing() -> Verdict {
    check().witnesses(&DANGEROUS_PERMISSION_MISSING).map(drop)
}

#[test]
fn no_eavesdropping() -> Verdict {
    check().holds(&NO_EAVESDROPPING)
}

#[test]
fn no_eavesdropping_without_its_axiom_is_false() -> Verdict {
    check()
        .refutes(&NO_EAVESDROPPING_WITHOUT_ITS_AXIOM)
        .map(drop)
}

#[test]
fn histories_keep_the_axiom() -> Verdict {
    check().holds(&ONLY_DANGEROUS_GRANTS)
}

#[test]
fn no_spoofing() -> Verdict {
    check().holds(&NO_SPOOFING)
}
