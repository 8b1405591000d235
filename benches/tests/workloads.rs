//! What is timed must be right. These devices also have more names than a generated one ever does.

use permfuzz_benches::workload::workload;
use permfuzz_model::{Monitor, Rules, check};

#[test]
fn the_mixed_sequence_meets_the_spec() {
    for &rules in Rules::ALL {
        check::scenario::<Monitor>(&workload(rules, 80, 3000)).unwrap();
    }
}
