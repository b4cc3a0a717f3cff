//! Rebuilds when a built-in scenario, rulebook or agent file is added or removed.

fn main() {
    println!("cargo::rerun-if-changed=scenarios");
    println!("cargo::rerun-if-changed=agents");
    println!("cargo::rerun-if-changed=rulebooks");
}
