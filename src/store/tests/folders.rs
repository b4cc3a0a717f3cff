use super::*;
use crate::store::swap::Swap;
use crate::store::{disk, json::line};
use crate::store::{names::SWAP, workspace::Workspace};

#[test]
fn a_result_is_replaced_only_with_leave_and_only_by_a_finished_one() {
    let (_home, out, partial) = scratch();
    run(&toy(4), to(&out)).unwrap();
    let refused = toy(6);
    assert_refused(run(&refused, to(&out)), "--overwrite");
    assert!(refused.plays.into_inner() == 0 && !partial.exists());
    assert_failed(run(&failing_at(6, 3), overwriting(&out)), "broken");
    assert_eq!(contents(&out), unbroken(4));
    run(&toy(6), RunOptions { resume: true, ..overwriting(&out) }).unwrap();
    assert_eq!(contents(&out), unbroken(6));
    assert!(!partial.exists());
}

#[test]
fn overwriting_keeps_what_the_user_added() {
    let (_home, out, _) = scratch();
    run(&toy(4), to(&out)).unwrap();
    let mut expected = unbroken(6);
    for name in ["notes.txt", "witness/mine.toml"] {
        fs::write(out.join(name), "mine").unwrap();
        expected.insert(name.into(), "mine".into());
    }
    run(&toy(6), overwriting(&out)).unwrap();
    assert_eq!(contents(&out), expected);

    fs::write(out.join("tallies.jsonl"), "mine").unwrap();
    let shard = RunOptions { shard: "1/2".parse().ok(), ..overwriting(&out) };
    assert_refused(run(&toy(6), shard), "tallies.jsonl is in the way");
}

#[test]
fn other_peoples_files_and_folders_are_never_replaced() {
    for name in ["out", "out/thesis.tex", "out/manifest.json", "out.partial", "out.partial/study.json"] {
        let (home, out, _) = scratch();
        disk::write_whole(&home.path().join(name), b"{}").unwrap();
        assert_refused(run(&toy(2), overwriting(&out)), "--out");
        assert_refused(write_files(&out, true, &[]), "--out");
        assert_eq!(contents(home.path()), Contents::from([(name.into(), "{}".into())]));
    }
}

#[test]
fn files_that_appear_during_a_run_are_safe_and_so_is_the_work() {
    let (_home, out, _) = scratch();
    let study = hooked(1, |_, _| disk::write_whole(&out.join("steps.csv"), b"mine"));
    assert_refused(run(&study, overwriting(&out)), "--resume");
    assert_eq!(contents(&out), Contents::from([("steps.csv".into(), "mine".into())]));
    fs::remove_file(out.join("steps.csv")).unwrap();
    run(&failing_at(1, 0), resuming(&out)).unwrap();
    assert_eq!(contents(&out), unbroken(1));
}

#[cfg(unix)]
#[test]
fn out_may_be_spelt_in_many_ways() {
    let spellings = [("a/b/c/", "a/b/c"), ("empty/.", "empty"), ("link/", "empty"), ("dangling", "far/away")];
    for (given, real) in spellings.into_iter().chain([("empty/../v1.2", "v1.2")]) {
        let home = tempdir().unwrap();
        let at = |name| home.path().join(name);
        fs::create_dir(at("empty")).unwrap();
        std::os::unix::fs::symlink("empty", at("link")).unwrap();
        std::os::unix::fs::symlink("far/away", at("dangling")).unwrap();
        run(&toy(2), to(&at(given))).unwrap();
        run(&toy(3), overwriting(&at(given))).unwrap();
        assert_eq!(contents(&at(real)), unbroken(3), "{given}");
        assert!(at("link").is_symlink() && at("dangling").is_symlink());
    }
}

#[test]
fn work_may_lie_inside_out() {
    let (_home, out, partial) = scratch();
    fs::create_dir_all(out.join("truebid.partial")).unwrap();
    assert_failed(run(&failing_at(5, 3), to(&out)), "broken");
    assert!(!partial.exists());
    assert_refused(Manifest::read(&out), "unfinished");
    run(&toy(5), resuming(&out)).unwrap();
    assert_eq!(contents(&out), unbroken(5));
}

#[test]
fn two_runs_on_one_out_are_kept_apart() {
    let (_home, out, _) = scratch();
    let study = hooked(3, |_, _| {
        assert_refused(run(&toy(9), overwriting(&out)), "another truebid process");
        Ok(())
    });
    run(&study, to(&out)).unwrap();
    assert_eq!(contents(&out), unbroken(3));
}

#[test]
fn a_kill_after_any_move_of_a_swap_leaves_one_whole_result() {
    let (earlier, later) = (unbroken(2), unbroken(5));
    let all = earlier.len() + later.len();
    for made in 0..=all {
        let (_home, out, partial) = scratch();
        run(&toy(2), to(&out)).unwrap();
        let names = Manifest::read(&out).unwrap().file_names();
        let swap = Swap { outgoing: names.clone(), incoming: names };
        let workspace = Workspace::claim(&out).unwrap();
        for (name, text) in &later {
            disk::write_whole(&workspace.draft().join(name), text.as_bytes()).unwrap();
        }
        fs::write(workspace.file(SWAP), line(&swap).unwrap()).unwrap();
        for (from, to) in &swap.moves(&workspace.swap_folders())[..made] {
            disk::create_parent(to).unwrap();
            fs::rename(from, to).unwrap();
        }
        drop(workspace);
        assert_eq!(Manifest::read(&out).is_ok(), made == 0 || made == all);
        assert_refused(run(&toy(1), to(&out)), "already holds a result");
        assert_eq!(&contents(&out), if made == all { &later } else { &earlier });
        assert!(!partial.exists());
    }
}

#[test]
fn written_files_are_replaced_only_while_unedited() {
    let (_home, out, partial) = scratch();
    let file = |name: &str, text: &str| (name.to_owned(), text.to_owned());
    let read = |name| fs::read_to_string(out.join(name)).ok();
    write_files(&out, false, &[file("scenario.toml", "1"), file("tables/lines.csv", "1")]).unwrap();
    assert_refused(write_files(&out, false, &[]), "--overwrite");
    assert_refused(run(&toy(1), overwriting(&out)), "only truebid's own results");

    fs::write(out.join("load.csv"), "mine").unwrap();
    assert_refused(write_files(&out, true, &[file("load.csv", "2")]), "load.csv is in the way");
    write_files(&out, true, &[file("scenario.toml", "2")]).unwrap();
    assert_eq!([read("scenario.toml"), read("load.csv")], [Some("2".into()), Some("mine".into())]);
    assert!(!out.join("tables").exists());

    fs::write(out.join("scenario.toml"), "edited").unwrap();
    assert_refused(write_files(&out, true, &[file("scenario.toml", "3")]), "your edits to scenario.toml");
    assert_eq!(read("scenario.toml").unwrap(), "edited");
    assert!(!partial.exists());
}
