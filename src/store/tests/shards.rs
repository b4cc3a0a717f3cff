use super::*;

fn shards(home: &Path, jobs: usize, count: usize) -> Vec<PathBuf> {
    let shard = |index| {
        let out = home.join(format!("{jobs}-{index}-of-{count}"));
        let options = RunOptions { shard: format!("{index}/{count}").parse().ok(), ..to(&out) };
        assert_eq!(run(&toy(jobs), options).unwrap().conclusion, None);
        assert!(!out.join("report.html").exists() && !out.join("total.csv").exists());
        out
    };
    (1..=count).map(shard).collect()
}

#[test]
fn shards_count_from_one() {
    assert_eq!("2/3".parse::<Shard>().unwrap().range(10), 3..6);
    for text in ["0/3", "4/3", "1/0", "2", "-1/2", "a/b", "1/2/3"] {
        assert_refused(text.parse::<Shard>(), "I from 1 to N");
    }
}

#[test]
fn merged_shards_equal_one_process_in_any_order() {
    for (jobs, count) in [(100, 3), (2, 5), (4, 1)] {
        let (home, out, partial) = scratch();
        let mut folders = shards(home.path(), jobs, count);
        folders.reverse();
        merge_toys(&folders, &out, false).unwrap();
        assert_eq!(contents(&out), unbroken(jobs));
        assert!(!partial.exists());
    }
}

#[test]
fn merge_names_a_shard_that_is_missing_repeated_foreign_or_unfinished() {
    let (home, out, _) = scratch();
    let good = shards(home.path(), 9, 3);
    let with = |second: &Path| merge_toys(&[good[0].clone(), second.into(), good[2].clone()], &out, false);
    assert_refused(merge_toys(&good[..2], &out, false), "shard 3/3 is missing");
    assert_refused(with(&good[0]), "shard 1/3 is repeated");
    assert_refused(with(&shards(home.path(), 8, 3)[1]), "8-2-of-3 belongs to another study");
    assert_refused(with(&shards(home.path(), 9, 2)[1]), "one of 2 shards, not of 3");
    assert_refused(merge_toys(&good, &good[0], true), "is one of the shards");

    let late = home.path().join("late");
    let options = RunOptions { shard: "2/3".parse().ok(), ..resuming(&late) };
    assert_failed(run(&failing_at(9, 5), options.clone()), "broken");
    assert_refused(with(&late), "late is unfinished");
    run(&toy(9), options).unwrap();
    with(&late).unwrap();
    assert_eq!(contents(&out), unbroken(9));
    assert_refused(with(&out), "not a shard");
}

#[test]
fn merge_names_an_altered_shard_and_publishes_nothing() {
    let (home, out, partial) = scratch();
    let folders = shards(home.path(), 9, 3);
    for (name, text) in contents(&folders[1]) {
        let path = folders[1].join(name);
        for damaged in [text.replace('2', "1"), text[..text.len() / 2].into()] {
            fs::write(&path, damaged).unwrap();
            assert_refused(merge_toys(&folders, &out, false), "9-2-of-3");
        }
        fs::remove_file(&path).unwrap();
        assert_refused(merge_toys(&folders, &out, false), "9-2-of-3");
        assert!(!out.exists() && !partial.exists());
        fs::write(&path, text).unwrap();
    }
}
