//! Imports point one way.

use crate::support::{Dir, project};

#[test]
fn a_module_uses_only_those_declared_before_it() {
    let lib = std::fs::read_to_string(project("src/lib.rs")).unwrap();
    let modules: Vec<_> =
        lib.lines().filter_map(|line| line.strip_prefix("mod ")?.strip_suffix(';')).collect();
    assert!(modules.len() > 10);
    for (index, module) in modules.iter().enumerate() {
        let used =
            Dir::new().ok(&format!("grep -rhoE 'crate::[a-z]+' \"$PROJECT/src/{module}\" || true"));
        for path in used.lines() {
            assert!(modules[..=index].contains(&&path["crate::".len()..]), "{module} uses {path}");
        }
    }
}
