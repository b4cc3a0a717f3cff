//! The source imports one way: from the folders above, and never in a circle of files.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::Path;

use crate::support::project;

const LAYERS: [&str; 13] = [
    "error", "model", "solver", "market", "strategy", "world", "input", "study", "runner", "store", "report",
    "library", "cli",
];
/// A crate, and the only folder that may name it.
const CONFINED: [(&str, &str); 3] = [("clap", "cli"), ("bevy_ecs", "world"), ("clarabel", "solver")];

/// From the crate's root, such as `["market", "tlmp"]`.
type ModulePath = Vec<String>;

/// The paths that each file names, outside its tests.
struct Source(BTreeMap<ModulePath, Vec<ModulePath>>);

impl Source {
    fn read(folder: &Path, module: &[String]) -> Self {
        let mut files = BTreeMap::new();
        for path in fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path()) {
            let name = path.file_stem().unwrap().to_str().unwrap();
            let inner = if name == "mod" { module.to_vec() } else { [module, &[name.into()]].concat() };
            if ["tests", "lib", "main"].contains(&name) {
                continue;
            } else if path.is_dir() {
                files.extend(Self::read(&path, &inner).0);
            } else if path.extension().is_some_and(|extension| extension == "rs") {
                files.insert(inner, paths_in(&fs::read_to_string(&path).unwrap()));
            }
        }
        Self(files)
    }

    /// The file that defines what `from` calls `path`, past any re-export.
    fn definer(&self, from: &[String], path: &[String]) -> Option<ModulePath> {
        let mut module = from.to_vec();
        for (at, name) in path.iter().enumerate() {
            let inner = [&module[..], std::slice::from_ref(name)].concat();
            match name.as_str() {
                "crate" => module.clear(),
                "super" => _ = module.pop(),
                "self" => {}
                _ if self.0.contains_key(&inner) => module = inner,
                _ if at == 0 => return None,
                _ => {
                    let is_child =
                        |first: &String| self.0.contains_key(&[&module[..], std::slice::from_ref(first)].concat());
                    let export =
                        self.0.get(&module)?.iter().find(|path| path.last() == Some(name) && is_child(&path[0]));
                    return export.and_then(|path| self.definer(&module, path)).or(Some(module));
                }
            }
        }
        Some(module)
    }

    fn imports(&self, file: &ModulePath) -> BTreeSet<ModulePath> {
        self.0[file].iter().filter_map(|path| self.definer(file, path)).filter(|other| other != file).collect()
    }

    /// The imports that lie on a circle.
    fn circular(&self) -> Vec<String> {
        let imports: BTreeMap<_, _> = self.0.keys().map(|file| (file, self.imports(file))).collect();
        let reaches = |from: &ModulePath, to: &ModulePath| {
            let mut seen = BTreeSet::new();
            let mut waiting = vec![from];
            while let Some(next) = waiting.pop() {
                if seen.insert(next) {
                    waiting.extend(imports.get(next).into_iter().flatten());
                }
            }
            seen.contains(to)
        };
        let pairs = imports.iter().flat_map(|(&file, others)| others.iter().map(move |other| (file, other)));
        let circular = pairs.filter(|(file, other)| reaches(other, file));
        circular.map(|(file, other)| format!("{} imports {}", file.join("/"), other.join("/"))).collect()
    }
}

/// Every `a::b::c`, with the braces of a `use` spread out.
fn paths_in(text: &str) -> Vec<ModulePath> {
    let code = text.split("#[cfg(test)]\nmod tests {").next().unwrap();
    let code = code.lines().map(|line| line.split("//").next().unwrap()).collect::<Vec<_>>().join(" ");
    let spaced = ["::", "{", "}", ","].iter().fold(code, |code, mark| code.replace(mark, &format!(" {mark} ")));
    let words = spaced.split(|letter: char| !letter.is_alphanumeric() && !"_:{},".contains(letter));
    let mut paths = Vec::new();
    let mut prefixes: Vec<ModulePath> = Vec::new();
    let mut path = ModulePath::new();
    let mut is_joined = false;
    for word in words.filter(|word| !word.is_empty()) {
        match word {
            "::" => {}
            "{" if is_joined => prefixes.push(std::mem::take(&mut path)),
            _ if is_joined => path.push(word.into()),
            _ => {
                paths.extend(Some(std::mem::take(&mut path)).filter(|path| path.len() > 1));
                match word {
                    "}" => _ = prefixes.pop(),
                    "{" | "," => {}
                    _ => path = [&prefixes.last().cloned().unwrap_or_default()[..], &[word.into()]].concat(),
                }
            }
        }
        is_joined = word == "::";
    }
    paths.extend(Some(path).filter(|path| path.len() > 1));
    paths
}

#[test]
fn folders_import_only_from_those_above() {
    let source = Source::read(&project("src"), &[]);
    let layer = |file: &ModulePath| LAYERS.iter().position(|layer| *layer == file[0]).unwrap();
    let mut faults = Vec::new();
    for (file, paths) in &source.0 {
        let below = source.imports(file).into_iter().filter(|other| !other.is_empty() && layer(other) > layer(file));
        faults.extend(below.map(|other| format!("{} imports {}", file.join("/"), other.join("/"))));
        let strays = CONFINED.iter().filter(|(name, home)| file[0] != *home && paths.iter().any(|it| it[0] == *name));
        faults.extend(strays.map(|(name, _)| format!("{} uses {name}", file.join("/"))));
    }
    assert!(faults.is_empty(), "{faults:#?}");
}

#[test]
fn no_files_import_each_other() {
    let circular = Source::read(&project("src"), &[]).circular();
    assert!(circular.is_empty(), "{circular:#?}");
}

#[test]
fn a_circle_through_a_re_export_is_noticed() {
    let file = |name: &str, text| (name.split('/').map(String::from).collect(), paths_in(text));
    let files = [
        file("market", "pub use rule::Rule; pub use scheme::Scheme;"),
        file("market/rule", "use super::{Scheme, other::{self, Thing}};"),
        file("market/scheme", "fn name(rule: crate::market::Rule) {}"),
        file("market/other", "// use super::Rule;"),
    ];
    assert_eq!(
        Source(files.into()).circular(),
        ["market/rule imports market/scheme", "market/scheme imports market/rule"]
    );
}
