//! The guides run as written.

use crate::support::{Dir, project, size};

#[test]
fn the_guide_to_a_leak_runs() {
    each_block_of_commands_prints_the_block_after_it("docs/guide.md", usize::MAX);
}

#[test]
fn the_guide_to_a_flaky_regression_runs() {
    // The later bisections take dozens of runs each.
    each_block_of_commands_prints_the_block_after_it("docs/bisect.md", size(1, usize::MAX));
}

/// Stops once it has compared `most` blocks.
fn each_block_of_commands_prints_the_block_after_it(page: &str, most: usize) {
    let (dir, guide) = (Dir::new(), std::fs::read_to_string(project(page)).unwrap());
    let blocks: Vec<_> = guide
        .split("```")
        .skip(1)
        .step_by(2)
        .map(|block| block.split_once('\n').unwrap())
        .collect();
    let mut compared = 0;
    for (index, (_, commands)) in blocks.iter().enumerate().filter(|(_, block)| block.0 == "sh") {
        let printed = dir.ok(&format!("exec 2>&1\n{commands}"));
        if let Some(("text", expected)) = blocks.get(index + 1) {
            assert_eq!(
                printed.lines().map(str::trim_end).collect::<Vec<_>>().join("\n").trim(),
                expected.trim()
            );
            compared += 1;
        }
        if compared == most {
            break;
        }
    }
    assert!(compared >= most.min(3));
}
