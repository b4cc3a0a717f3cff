//! Rebuilds when a built-in scenario or agent file is added or removed.

fn main() {
    println!("cargo::rerun-if-changed=scenarios");
    println!("cargo::rerun-if-changed=agents");
}
