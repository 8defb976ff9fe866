//! Imports point one way, between modules and inside them.

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;
use std::sync::LazyLock;

use syn::visit::Visit;

use crate::support::{Dir, project};

/// A path from the crate's root.
type Name = Vec<String>;

/// What one file names.
#[derive(Default)]
struct Mentions {
    /// What each name that a `use` brings in stands for.
    bindings: BTreeMap<String, Name>,
    /// Every path but those that are only exported again.
    paths: Vec<Name>,
}

impl Mentions {
    fn bind(&mut self, mut path: Name, tree: &syn::UseTree, is_private: bool) {
        let (last, name) = match tree {
            syn::UseTree::Path(step) => {
                path.push(step.ident.to_string());
                return self.bind(path, &step.tree, is_private);
            }
            syn::UseTree::Group(group) => {
                return group
                    .items
                    .iter()
                    .for_each(|tree| self.bind(path.clone(), tree, is_private));
            }
            syn::UseTree::Glob(_) => return self.paths.push(path),
            syn::UseTree::Name(name) => (&name.ident, &name.ident),
            syn::UseTree::Rename(rename) => (&rename.ident, &rename.rename),
        };
        path.extend((last != "self").then(|| last.to_string()));
        let name = if name == "self" { path[path.len() - 1].clone() } else { name.to_string() };
        self.paths.extend(is_private.then(|| path.clone()));
        self.bindings.insert(name, path);
    }
}

impl Visit<'_> for Mentions {
    fn visit_item_use(&mut self, item: &syn::ItemUse) {
        self.bind(Vec::new(), &item.tree, matches!(item.vis, syn::Visibility::Inherited));
    }

    fn visit_path(&mut self, path: &syn::Path) {
        // A lone name in lower case is a variable, or a function that a `use` has brought in.
        let name: Name = path.segments.iter().map(|segment| segment.ident.to_string()).collect();
        if name.len() > 1 || name[0].starts_with(char::is_uppercase) {
            self.paths.push(name);
        }
        syn::visit::visit_path(self, path);
    }

    /// Unit tests may use anything.
    fn visit_item_mod(&mut self, _: &syn::ItemMod) {}
}

#[derive(Default)]
struct Source(BTreeMap<Name, Mentions>);

impl Source {
    fn read(&mut self, path: &Path, module: Name) {
        let folder = path.parent().unwrap();
        let file = syn::parse_file(&std::fs::read_to_string(path).unwrap()).unwrap();
        for item in &file.items {
            if let syn::Item::Mod(child @ syn::ItemMod { content: None, .. }) = item {
                let name = child.ident.to_string();
                let files = [format!("{name}.rs"), format!("{name}/mod.rs")];
                let file = files.iter().map(|file| folder.join(file)).find(|file| file.exists());
                self.read(&file.unwrap(), [&module[..], &[name]].concat());
            }
        }
        self.0.entry(module).or_default().visit_file(&file);
    }

    /// The module that defines what `path` means in `module`. A foreign path gives `module` itself.
    fn resolve(&self, module: &[String], path: &[String]) -> Name {
        let Some((first, rest)) = path.split_first() else { return module.to_vec() };
        let child = [module, &path[..1]].concat();
        match (first.as_str(), self.0[module].bindings.get(first)) {
            ("crate", _) => self.resolve(&[], rest),
            ("super", _) => self.resolve(&module[..module.len() - 1], rest),
            _ if self.0.contains_key(&child) => self.resolve(&child, rest),
            (_, Some(bound)) if bound[0] != *first => self.resolve(module, &[bound, rest].concat()),
            _ => module.to_vec(),
        }
    }

    /// Which files and folders use which others in the same folder. A `mod.rs` is a file like any.
    fn uses(root: &Path) -> BTreeSet<[String; 2]> {
        let (mut source, mut uses) = (Self::default(), BTreeSet::new());
        source.read(root, Vec::new());
        for (user, mentions) in &source.0 {
            for used in mentions.paths.iter().map(|path| source.resolve(user, path)) {
                let shared = user.iter().zip(&used).take_while(|(a, b)| a == b).count();
                let side = |name: &Name| match name.get(..=shared) {
                    Some(part) => part.join("/"),
                    None => name.join("/") + "/mod.rs",
                };
                uses.extend((*user != used).then(|| [side(user), side(&used)]));
            }
        }
        uses
    }
}

/// Those of kspine, which takes a while to parse.
static USES: LazyLock<BTreeSet<[String; 2]>> =
    LazyLock::new(|| Source::uses(&project("src/lib.rs")));

/// The uses that lie on a circle, or between two.
fn circles(mut uses: BTreeSet<[String; 2]>) -> Vec<String> {
    loop {
        let before = uses.clone();
        let is = |side: usize, name: &String| before.iter().any(|other| other[side] == *name);
        uses.retain(|[user, used]| is(1, user) && is(0, used));
        if uses == before {
            return uses.iter().map(|pair| pair.join(" uses ")).collect();
        }
    }
}

#[test]
fn a_module_uses_only_those_declared_before_it() {
    let lib = std::fs::read_to_string(project("src/lib.rs")).unwrap();
    let place = |module: &str| lib.find(&format!("\nmod {module};"));
    let outer: Vec<_> = USES.iter().filter(|[user, _]| place(user).is_some()).collect();
    assert!(outer.len() > 30);
    for [user, used] in outer {
        assert!(place(used).is_some() && place(used) < place(user), "{user} uses {used}");
    }
}

#[test]
fn no_module_has_a_circle_inside_it() {
    assert_eq!(circles(USES.clone()), [""; 0]);
}

#[test]
fn a_circle_through_a_mod_rs_is_found() {
    let dir = Dir::new();
    dir.write("lib.rs", "mod a;")
        .write("a/mod.rs", "mod b; mod c; pub use c::C; pub struct A; fn f() { b::f() }")
        .write("a/b.rs", "use super::{A, C};")
        .write("a/c.rs", "pub struct C;");
    assert_eq!(
        circles(Source::uses(&dir.path("lib.rs"))),
        ["a/b uses a/mod.rs", "a/mod.rs uses a/b"]
    );
}
