//! What the tests of the verdicts share.

use permfuzz_model::Rules;
use permfuzz_proptests::properties::{LEMMA_1, Property, THEOREM_1};
use permfuzz_proptests::{Check, Failure};

pub type Verdict = Result<(), Failure>;

/// A test for each property that holds under the rules, and one that `claimed` lists just these.
macro_rules! holding {
    ($rules:expr; $($test:ident: $property:ident,)*) => {
        $(
            #[test]
            fn $test() -> Verdict {
                $crate::verdicts::sized($rules, &$property).holds(&$property)
            }
        )*

        #[test]
        fn these_are_the_claimed_properties() {
            let claimed: Vec<&str> = claimed($rules).iter().map(Property::name).collect();
            assert_eq!(claimed, [$($property.name()),*]);
        }

        #[test]
        fn lemmas_and_theorem_on_single_steps() -> Verdict {
            [LEMMA_1, THEOREM_1, LEMMA_2, LEMMA_3, LEMMA_4]
                .iter()
                .try_for_each(|property| $crate::verdicts::sized($rules, property).single_steps().holds(property))
        }
    };
}
pub(crate) use holding;

/// Lemma 1 and Theorem 1 tie the monitor to the spec, so they get odd names and large cases too.
/// The rest follow from the spec, to which names and sizes are all alike.
pub fn sized(rules: Rules, property: &Property) -> Check {
    let check = Check::new(rules);
    match [LEMMA_1.name(), THEOREM_1.name()].contains(&property.name()) {
        true => check,
        false => check.plain(),
    }
}

/// Passes if a story was found, and it has all the words of one of the `reasons`.
#[track_caller]
pub fn because(story: Result<String, Failure>, reasons: &[&[&str]]) -> Verdict {
    let story = story?;
    let fits = |words: &&[&str]| words.iter().all(|word| story.contains(word));
    assert!(
        reasons.iter().any(fits),
        "none of {reasons:?} is in\n{story}"
    );
    Ok(())
}
