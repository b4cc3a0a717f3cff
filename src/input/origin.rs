//! Where a scenario or a rulebook comes from.

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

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
        tree: Tree,
    },
}

/// JSON that keeps the order of its keys, since that of `demand.mw` is the order of the buses.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(untagged)]
pub(crate) enum Tree {
    Number(f64),
    Text(String),
    Flag(bool),
    Null,
    List(Vec<Tree>),
    Table(#[serde(deserialize_with = "in_order")] Vec<(String, Tree)>),
}

fn in_order<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<(String, Tree)>, D::Error> {
    struct Entries;

    impl<'de> Visitor<'de> for Entries {
        type Value = Vec<(String, Tree)>;

        fn expecting(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
            formatter.write_str("a table")
        }

        fn visit_map<Map: MapAccess<'de>>(self, mut map: Map) -> Result<Self::Value, Map::Error> {
            std::iter::from_fn(|| map.next_entry().transpose()).collect()
        }
    }

    deserializer.deserialize_map(Entries)
}
