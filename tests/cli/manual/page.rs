//! As much Markdown as the manual's tests need.

use std::collections::BTreeSet;
use std::fs;
use std::path::Path;

use crate::support::project;

pub struct Page {
    /// The path from the repository's top.
    pub name: String,
    /// Everything outside the fenced blocks.
    pub prose: String,
    pub blocks: Vec<Block>,
}

pub struct Block {
    /// The words after the opening fence.
    pub fence: String,
    pub text: String,
}

impl Page {
    /// The README comes first.
    pub fn all() -> Vec<Self> {
        let files = ["docs", "analysis"].into_iter().flat_map(|folder| fs::read_dir(project(folder))).flatten();
        let others: BTreeSet<_> = files.map(|file| file.unwrap().path()).collect();
        let paths = [project("README.md")].into_iter().chain(others);
        paths.filter(|path| path.extension().is_some_and(|end| end == "md")).map(|path| Self::read(&path)).collect()
    }

    pub fn read(path: &Path) -> Self {
        let name = path.strip_prefix(project("")).unwrap().to_string_lossy().replace('\\', "/");
        let text = fs::read_to_string(path).unwrap_or_else(|error| panic!("{name}: {error}"));
        let (mut page, mut is_fenced) = (Self { name, prose: String::new(), blocks: Vec::new() }, false);
        for line in text.lines() {
            match (line.trim_start().strip_prefix("```"), is_fenced) {
                (Some(fence), false) => page.blocks.push(Block { fence: fence.into(), text: String::new() }),
                (Some(_), true) => {}
                (None, false) => page.prose.extend([line, "\n"]),
                (None, true) => page.blocks.last_mut().unwrap().text.extend([line, "\n"]),
            }
            is_fenced ^= line.trim_start().starts_with("```");
        }
        page
    }

    /// Where its links and images point.
    pub fn links(&self) -> impl Iterator<Item = &str> {
        self.prose.split("](").skip(1).filter_map(|rest| rest.split(')').next())
    }

    /// Whether a heading has this anchor, as GitHub spells it.
    pub fn has_anchor(&self, anchor: &str) -> bool {
        let is_dropped = |character: char| !character.is_alphanumeric() && !" -_".contains(character);
        let spelt = |title: &str| title.to_lowercase().replace(is_dropped, "").replace(' ', "-");
        self.prose.lines().filter_map(heading).any(|title| spelt(title) == anchor)
    }

    /// The `code` in the first column of the tables under a heading.
    pub fn terms(&self, title: &str) -> BTreeSet<&str> {
        let section = self.prose.lines().skip_while(|line| heading(line) != Some(title)).skip(1);
        let rows = section.take_while(|line| heading(line).is_none()).filter_map(|line| line.strip_prefix('|'));
        rows.flat_map(|row| row.split('|').next().unwrap().split('`').skip(1).step_by(2)).collect()
    }
}

fn heading(line: &str) -> Option<&str> {
    Some(line.strip_prefix('#')?.trim_start_matches('#').trim())
}
