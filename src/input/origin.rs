//! Where a scenario or a rulebook comes from.

/// In TOML text and in a tree, paths start at the working folder.
#[derive(Debug, Clone, PartialEq)]
pub(crate) enum Origin {
    /// A file's path, or else a built-in's name.
    Named(String),
    Toml {
        name: String,
        text: String,
    },
    /// The keys of a file, where null is a key left out.
    Tree {
        name: String,
        tree: serde_json::Value,
    },
}
