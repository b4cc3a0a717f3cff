//! Holds the manual to the product: README.md, and every page in docs/ and analysis/.
//!
//! Each page gets an empty folder, and its fenced blocks are taken in order. The words after the opening fence say how.
//!
//! | Fence | What happens |
//! |---|---|
//! | `sh` | Each line that starts with `truebid`, or with `cargo run ... --`, must succeed. Other lines are left alone. |
//! | `sh parse` | The flags of those lines must parse. For files that the page does not show, and for huge markets. |
//! | `text output` | What the last command above prints. A line `...` skips lines, and either end may be left off. |
//! | `toml file=NAME` | The block is saved as NAME, whatever its language. |
//!
//! A command whose output is quoted runs as written, so keep it small. Any other is cut down to the sizes in `SMALL`,
//! and may reuse the `--out` of an earlier example.
//! A line with a shell variable is skipped, and a pipe or redirection is dropped. Paths into the repository and
//! `../shared` work. Where `../shared` is absent, the rest of that page is only parsed, and the test says so.

mod page;

use std::collections::BTreeSet;
use std::fs;

use crate::support::{Sandbox, project, shared};
use page::{Block, Page};

/// By command, flags that replace the page's own.
const SMALL: [(&str, &str); 8] = [
    ("run", "--days 2"),
    ("respond", "--days 2 --search-days 1 --budget 10"),
    ("screen", "--days 2 --search-days 1 --budget 10"),
    ("equilibrium", "--days 1 --rounds 1 --budget 10"),
    ("tournament", "--days 1 --warm-up 1 --repetitions 1"),
    ("verify", "--days 1 --probes 1 --searched 1 --candidates 40"),
    ("sweep", "--days 1"),
    ("speed", "--seconds 0"),
];

/// The arguments of a shell line that runs truebid.
fn arguments(line: &str) -> Option<String> {
    let line = [" #", " | ", " > ", " &"].iter().fold(line.trim(), |line, end| line.split(end).next().unwrap());
    let through_cargo = line.strip_prefix("cargo run ").filter(|rest| !rest.contains("--example"));
    let arguments = line.strip_prefix("truebid ").or_else(|| Some(through_cargo?.split_once("-- ")?.1))?;
    (!arguments.contains('$')).then(|| arguments.trim().replace('"', "'"))
}

/// Runs a command cut down, and returns what it printed.
fn run_small(sandbox: &Sandbox, line: &str) -> String {
    let mut words: Vec<&str> = line.split_whitespace().collect();
    let small = match SMALL.iter().find(|(command, _)| *command == words[0]) {
        _ if words.contains(&"--try") => "--days 2",
        _ if words.contains(&"--random") => "--random 2",
        found => found.map_or("", |(_, flags)| flags),
    };
    for flag in small.split(' ').step_by(2) {
        if let Some(at) = words.iter().position(|word| *word == flag) {
            words.drain(at..at + 2);
        }
    }
    if words.contains(&"--out") && !words.contains(&"--resume") && !words.contains(&"--overwrite") {
        words.push("--overwrite");
    }
    sandbox.run(&format!("{} {small}", words.join(" "))).stdout
}

/// The line as if typed in the repository. It is `None` if it needs `../shared`, and that is absent.
fn with_real_paths(line: &str) -> Option<String> {
    let real = |word: &str| {
        let path = match word.strip_prefix("../shared/") {
            Some(path) => shared(path)?,
            None if ["scenarios/", "agents/", "examples/", "tests/", "analysis/"]
                .iter()
                .any(|top| word.starts_with(top)) =>
            {
                project(word)
            }
            None => return Some(word.to_owned()),
        };
        Some(format!("'{}'", path.display()))
    };
    Some(line.split(' ').map(real).collect::<Option<Vec<_>>>()?.join(" "))
}

/// Flags are read in order, so help comes only if all before it are sound.
fn parse(sandbox: &Sandbox, line: &str) {
    sandbox.run(&format!("{line} --help"));
}

fn is_excerpt(quoted: &str, printed: &str) -> bool {
    let (quoted, printed) = (format!("\n{quoted}"), format!("\n{printed}"));
    let mut rest = printed.as_str();
    quoted.split("\n...\n").filter(|part| !part.is_empty()).all(|part| {
        let lines = format!("\n{}\n", part.trim_matches('\n'));
        rest.find(&lines).map(|at| rest = &rest[at + lines.len() - 1..]).is_some()
    })
}

/// Does what the page shows, and returns how many quotations it compared.
fn follow(page: &Page) -> usize {
    println!("Following {}. The top of {} says how.", page.name, file!());
    let (sandbox, mut printed, mut has_data, mut compared) = (Sandbox::new(), String::new(), true, 0);
    for (at, Block { fence, text }) in page.blocks.iter().enumerate() {
        if let Some((_, name)) = fence.split_once(" file=") {
            sandbox.write(name, text);
        } else if fence == "text output" && has_data {
            assert!(is_excerpt(text, &printed), "{} quotes\n{text}\nbut truebid printed\n{printed}", page.name);
            compared += 1;
        } else if fence == "sh" || fence == "sh parse" {
            let is_quoted = page.blocks.get(at + 1).is_some_and(|next| next.fence == "text output");
            for line in text.replace("\\\n", " ").lines().filter_map(arguments) {
                let real = with_real_paths(&line);
                has_data &= real.is_some();
                parse(&sandbox, &line);
                if let Some(line) = real.filter(|_| has_data && fence == "sh") {
                    printed = if is_quoted { sandbox.run(&line).stdout } else { run_small(&sandbox, &line) };
                }
            }
        }
    }
    compared
}

#[test]
fn commands_work_and_print_what_is_quoted() {
    let compared: Vec<usize> = Page::all().iter().map(follow).collect();
    assert!(compared[0] > 0, "the README quotes no output");
}

#[test]
fn a_wrong_quotation_is_noticed() {
    let printed = "one\ntwo 2\n\nthree\n";
    assert!(["one\ntwo 2\n", "one\n...\nthree\n", "...\ntwo 2\n...\n"].iter().all(|text| is_excerpt(text, printed)));
    assert!(!["two\n", "one\nthree\n", "three\n...\none\n"].iter().any(|text| is_excerpt(text, printed)));
}

#[test]
fn links_resolve_and_the_readme_lists_every_page() {
    let pages = Page::all();
    let mut broken = Vec::new();
    for page in &pages {
        for link in page.links().filter(|link| !link.starts_with("http")) {
            let (path, anchor) = link.split_once('#').unwrap_or((link, ""));
            let own = project(&page.name);
            let target = if path.is_empty() { own } else { own.with_file_name(path) };
            if !target.exists() || !anchor.is_empty() && !Page::read(&target).has_anchor(anchor) {
                broken.push(format!("{}: {link}", page.name));
            }
        }
    }
    let unlisted = pages[1..].iter().filter(|page| pages[0].links().all(|link| link != page.name));
    broken.extend(unlisted.map(|page| format!("README.md has no link to {}", page.name)));
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn every_file_column_measure_and_manifest_key_is_documented() {
    let (sandbox, output) = (Sandbox::new(), Page::read(&project("docs/output.md")));
    let (shared_columns, keys) = (output.terms("Shared columns"), output.terms("The manifest"));
    let studies = [
        "run example-2",
        "respond example-2 --agent G2",
        "equilibrium example-2",
        "tournament example-2 --entrants markup,bandit",
        "verify example-2",
        "sweep example-2 --vary market.window=2",
    ];
    for study in studies {
        let folder = study.split(' ').next().unwrap();
        run_small(&sandbox, &format!("{study} --out {folder}"));
        let manifest: serde_json::Value =
            serde_json::from_str(&sandbox.read(&format!("{folder}/manifest.json"))).unwrap();
        manifest.as_object().unwrap().keys().for_each(|key| assert!(keys.contains(key.as_str()), "manifest: {key}"));

        let names = fs::read_dir(sandbox.path(folder)).unwrap().map(|file| file.unwrap().file_name());
        for name in names.map(|name| name.into_string().unwrap()).filter(|name| name.ends_with(".csv")) {
            let table = sandbox.read(&format!("{folder}/{name}"));
            let header = table.lines().next().unwrap().split(',');
            let own = header.filter(|column| !shared_columns.contains(column) && *column != "market.window");
            assert_eq!(own.collect::<BTreeSet<_>>(), output.terms(&format!("`{name}`")), "{name} in docs/output.md");
        }
    }
    let (rows, sweep) = (sandbox.rows("sweep/sweep.csv"), Page::read(&project("docs/sweep.md")));
    let of_market = output.terms("`market.csv`");
    let own = rows.iter().map(|row| row.text("measure")).filter(|measure| !of_market.contains(measure));
    assert_eq!(own.collect::<BTreeSet<_>>(), sweep.terms("Measures"));
}

/// Each command's name and help.
fn helps(sandbox: &Sandbox) -> Vec<(String, String)> {
    let overview = sandbox.run("--help").stdout;
    let entries = overview.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let names = entries.filter(|line| !line.starts_with("   ")).filter_map(|line| line.split_whitespace().next());
    let help = |name: &str| (name.to_owned(), sandbox.run(&format!("{name} --help")).stdout);
    let helps: Vec<_> = names.filter(|name| *name != "help").map(help).collect();
    assert!(!helps.is_empty(), "{overview}");
    helps
}

#[test]
fn every_command_has_an_example_that_works() {
    let sandbox = Sandbox::new();
    for (name, help) in helps(&sandbox) {
        let (_, examples) = help.split_once("\nExample").unwrap_or_else(|| panic!("{name} has no example"));
        let lines = examples.lines().map(|line| line.replace("source <(", "").replace(')', ""));
        let examples: Vec<String> = lines.filter_map(|line| arguments(&line)).collect();
        assert!(examples.iter().any(|example| example.starts_with(&name)), "{help}");
        for example in examples {
            parse(&sandbox, &example);
            let needs_files = example.contains('/') || name == "import";
            if !needs_files {
                run_small(&sandbox, &example);
            }
        }
    }
}

#[test]
fn every_command_and_flag_is_documented() {
    let (pages, commands) = (Page::all(), Page::read(&project("docs/commands.md")));
    let mut missing = Vec::new();
    for (name, help) in helps(&Sandbox::new()) {
        if !commands.prose.contains(&format!("`{name}")) {
            missing.push(name.clone());
        }
        let entries = help.lines().map(str::trim_start).filter(|line| line.starts_with('-'));
        for flag in entries.filter_map(|line| line.split([' ', ',']).find(|word| word.starts_with("--"))) {
            let is_named = |page: &Page| page.prose.split([' ', '`', '\n']).any(|word| word == flag);
            if !pages.iter().any(is_named) {
                missing.push(format!("{name} {flag}"));
            }
        }
    }
    assert!(missing.is_empty(), "{missing:#?}");
}
