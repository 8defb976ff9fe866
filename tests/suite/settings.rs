//! The library names settings, and each front end spells them in its own way.

use std::path::Path;

use crate::support::{Dir, assert_holds, project};

/// The code of the library, without its comments.
fn code(folder: &Path) -> String {
    let read = |path: std::path::PathBuf| match path.is_dir() {
        _ if path.ends_with("cli") || path.ends_with("generate") || path.ends_with("page.css") => {
            String::new()
        }
        true => code(&path),
        false => std::fs::read_to_string(path).unwrap(),
    };
    let text: String =
        folder.read_dir().unwrap().map(|entry| read(entry.unwrap().path())).collect();
    text.lines()
        .filter(|line| !line.trim().starts_with("//"))
        .flat_map(|line| [line, "\n"])
        .collect()
}

#[test]
fn the_library_names_no_flag_and_only_settings_that_exist() {
    let (code, dir) = (code(&project("src")), Dir::new());
    let help = dir.ok("kspine run --help; kspine search --help; kspine bisect --help");
    let word = |text: &str| -> String {
        text.chars().take_while(|&c| c.is_ascii_lowercase() || "-_".contains(c)).collect()
    };
    let is_flag = |name: &str| {
        help.contains(&format!("--{} ", name.replace('_', "-")))
            || help.contains(&format!("--{}\n", name.replace('_', "-")))
    };
    // A text that starts with a flag is an argument for git.
    let flags: Vec<_> = code
        .replace("\"--", "")
        .split("--")
        .map(word)
        .filter(|name| !name.is_empty() && is_flag(name))
        .collect();
    assert_eq!(flags, [""; 0]);
    let keys =
        code.split('`').filter_map(|quoted| quoted.split_once(" = ")).map(|setting| setting.0);
    let keys: Vec<_> = keys
        .filter(|key| word(key) == *key && !key.ends_with("roots") && *key != "seeds")
        .collect();
    assert!(keys.len() > 40);
    keys.iter().for_each(|key| assert!(is_flag(key), "{key}"));
}

#[test]
fn the_command_a_config_and_rust_each_get_advice_in_their_own_spelling() {
    let dir = Dir::new();
    dir.write("g.csv", "child,parent\n1,0\n2,1\n")
        .write("s.toml", "samples = 1\n[[dataset]]\npath = 'g.csv'");
    assert_holds(&dir.both("kspine info g.csv").1, &["give --none 0"]);
    assert_holds(&dir.both("kspine sweep s.toml").1, &["give `none = \"0\"`"]);
    let tree = kspine::Tree::from_edges([(1, 2)]).unwrap();
    let unrooted = kspine::Setup::new(&tree).question(kspine::Question::Under).search(None);
    let error = unrooted.unwrap_err();
    assert_holds(&error.to_string(), &["`root = …`"]);
    let named: Vec<_> =
        error.settings().into_iter().map(|named| (named.key, named.value)).collect();
    assert!(named.contains(&("root".into(), kspine::SettingValue::Any)), "{named:?}");
    dir.exits(2, "kspine search g.csv --error-rate ''", &["--error-rate", "empty"]);
}
