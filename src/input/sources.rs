//! Finds and reads files, and keeps a record of each for the manifest.

use std::path::{Path, PathBuf};

use include_dir::Dir;
use serde::{Deserialize, Serialize};
use sha2::{Digest, Sha256};

use super::builtin::{builtins, unused_edit};
use super::files::{InputFiles, read_bytes};
use super::node::Node;
use super::origin::Origin;
use super::place::{Place, quoted};
use super::text::{Source, decode};
use crate::error::{Error, Result, unknown_name};
use crate::model::limits::{MAX_FILE_BYTES, MAX_TOML_BYTES};

/// A file that a scenario was made from.
#[derive(Debug, Clone, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct SourceFile {
    /// As the user or the scenario wrote it.
    pub path: String,
    pub sha256: String,
}

/// How a table was read, for `check` to print.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Reading {
    pub file: String,
    /// Each is a topic, and what was decided about it.
    pub facts: Vec<(&'static str, String)>,
}

impl Reading {
    pub(super) fn new(place: &Place) -> Self {
        Self { file: place.file().to_string(), facts: Vec::new() }
    }

    pub(super) fn add(&mut self, topic: &'static str, fact: String) {
        self.facts.push((topic, fact));
    }
}

/// A file that may be text or a workbook.
pub(super) struct RawFile {
    pub place: Place,
    pub bytes: Vec<u8>,
}

/// Where relative paths start.
#[derive(Clone)]
pub(super) enum Folder {
    Disk(PathBuf),
    Builtin(&'static Dir<'static>),
}

/// A scenario or agent file, parsed.
pub(super) struct Document {
    /// The file's stem, or the built-in's name.
    pub name: String,
    pub root: Node,
    pub folder: Folder,
}

/// What has been read so far, and what the user should be told about it.
pub(super) struct Sources {
    pub folder: Folder,
    pub files: Vec<SourceFile>,
    pub warnings: Vec<String>,
    pub readings: Vec<Reading>,
    pub copies: Option<InputFiles>,
}

impl Default for Sources {
    fn default() -> Self {
        Self {
            folder: Folder::Disk(PathBuf::new()),
            files: Vec::new(),
            warnings: Vec::new(),
            readings: Vec::new(),
            copies: None,
        }
    }
}

impl Sources {
    pub fn warn(&mut self, place: &Place, message: impl AsRef<str>) {
        self.warnings.push(format!("{place}: {}", message.as_ref()));
    }

    /// Reads the `what` that a user or a program gives. `compiled_in` holds the built-in ones.
    pub fn open(&mut self, what: &str, origin: &Origin, compiled_in: &'static Dir<'static>) -> Result<Document> {
        let (name, root) = match origin {
            Origin::Named(written) => return self.document(what, written, None, compiled_in),
            Origin::Toml { name, text } => (name, self.parse(name, name, text.as_bytes().into())?),
            Origin::Tree { name, tree } => (name, Node::from_tree(tree, &Place::Key(name.as_str().into()), 0)?),
        };
        Ok(Document { name: name.clone(), root, folder: Folder::Disk(PathBuf::new()) })
    }

    /// Reads the TOML file at `written`, or else the built-in `what` of that name.
    pub fn document(
        &mut self,
        what: &str,
        written: &str,
        named_at: Option<&Place>,
        compiled_in: &'static Dir<'static>,
    ) -> Result<Document> {
        let located = |error: Error| if let Some(place) = named_at { error.at(place) } else { error };
        let path = self.locate(written, named_at.is_none_or(Place::is_flag));
        if let Some(path) = path.as_ref().filter(|path| self.is_readable(path)) {
            let bytes = self.read(path, MAX_TOML_BYTES).map_err(located)?;
            let root = self.parse(written, &path.to_string_lossy(), bytes)?;
            let name = path.file_stem().unwrap_or_default().to_string_lossy().into_owned();
            let folder = Folder::Disk(path.parent().map(Path::to_owned).unwrap_or_default());
            return Ok(Document { name, root, folder });
        }
        let known = builtins(compiled_in);
        if let Some(builtin) = known.iter().find(|builtin| builtin.name == written) {
            self.warnings.extend(unused_edit(builtin).filter(|_| named_at.is_none()));
            let root = self.parse(written, written, builtin.text.as_bytes().into())?;
            let folder = Folder::Builtin(compiled_in);
            return Ok(Document { name: written.into(), root, folder });
        }
        let path = path.unwrap_or_else(|| written.into());
        Err(located(Error::input(if path.is_dir() && !written.is_empty() {
            let files = std::fs::read_dir(&path).into_iter().flatten().flatten().map(|entry| entry.path());
            let example = files.filter(|file| file.extension().is_some_and(|end| end == "toml")).min();
            let example = example.unwrap_or_else(|| path.join(format!("{what}.toml")));
            format!("{} is a folder. Name the file in it, such as {}", path.display(), example.display())
        } else {
            let unknown = unknown_name(what, written, known.iter().map(|builtin| builtin.name));
            format!("{unknown}; or give the path of a file (there is none at {})", path.display())
        })))
    }

    /// Reads the table whose path is the value of `key`.
    pub fn table(&mut self, key: &str, node: &Node) -> Result<RawFile> {
        let written = node.text(key)?;
        if let Folder::Builtin(folder) = self.folder
            && let Some(file) = folder.get_file(written).filter(|_| !node.place.is_flag())
        {
            return Ok(self.record(written, written, file.contents().into()));
        }
        let path = self.locate(written, node.place.is_flag()).unwrap_or_else(|| written.into());
        let bytes = self.read(&path, MAX_FILE_BYTES).map_err(|error| {
            node.error(format!("{key} = {}: {error}. Paths start at the scenario's folder", quoted(written)))
        })?;
        Ok(self.record(written, &path.to_string_lossy(), bytes))
    }

    /// Reads a case or a load shape named on the command line.
    pub fn file(&mut self, path: &Path) -> Result<RawFile> {
        let shown = path.to_string_lossy();
        Ok(self.record(&shown, &shown, read_bytes(path, MAX_TOML_BYTES)?))
    }

    pub fn decode(&mut self, file: &RawFile) -> Result<Source> {
        Ok(Source { text: decode(&file.bytes, &file.place, &mut self.warnings)?, place: file.place.clone() })
    }

    /// A path typed on the command line may also start at the working folder, and a scenario
    /// written on Windows may part its paths with backslashes.
    fn locate(&self, written: &str, typed: bool) -> Option<PathBuf> {
        let mut candidates = Vec::new();
        if let Folder::Disk(folder) = &self.folder {
            candidates.extend([folder.join(written), folder.join(written.replace('\\', "/"))]);
        }
        candidates.extend(typed.then(|| written.into()));
        candidates.iter().find(|path| self.is_readable(path)).or(candidates.first()).cloned()
    }

    /// Pipes count, so that a scenario can come from another program.
    fn is_readable(&self, path: &Path) -> bool {
        self.copies.as_ref().is_some_and(|copies| copies.holds(path)) || (path.exists() && !path.is_dir())
    }

    fn read(&self, path: &Path, limit: u64) -> Result<Vec<u8>> {
        self.copies.as_ref().map_or_else(|| read_bytes(path, limit), |copies| copies.read(path, limit))
    }

    fn parse(&mut self, written: &str, shown: &str, bytes: Vec<u8>) -> Result<Node> {
        let file = self.record(written, shown, bytes);
        Node::parse(&self.decode(&file)?)
    }

    fn record(&mut self, written: &str, shown: &str, bytes: Vec<u8>) -> RawFile {
        let sha256 = Sha256::digest(&bytes).iter().map(|byte| format!("{byte:02x}")).collect();
        let file = SourceFile { path: written.into(), sha256 };
        if !self.files.contains(&file) {
            self.files.push(file);
        }
        RawFile { place: Place::File(shown.into()), bytes }
    }
}
