use super::*;

#[test]
fn a_stopped_study_is_kept_and_resumes_without_repeating_jobs() {
    let (_home, out, partial) = scratch();
    let options = RunOptions { threads: 1, ..to(&out) };
    let study = hooked(30, |job, _| {
        options.control.stop.store(job == 10, SeqCst);
        Ok(())
    });
    assert_failed(run(&study, options.clone()), "stopped after 10 of 30 jobs\nFinished jobs are kept");
    assert!(!out.exists() && !contents(&partial).keys().any(|p| p.ends_with("manifest.json")));
    assert_refused(Manifest::read(&out), "unfinished");
    assert_refused(Manifest::read(&partial), "unfinished");
    assert_refused(run(&toy(30), to(&out)), "--resume, or discard it with --overwrite");

    let rest = toy(30);
    let finished = run(&rest, resuming(&out)).unwrap();
    assert_eq!(contents(&out), unbroken(30));
    let again = run(&rest, resuming(&out)).unwrap();
    assert_eq!(again.conclusion.unwrap().headline, finished.conclusion.unwrap().headline);
    assert_eq!((again.solver, rest.plays.into_inner()), (finished.solver, 20));
    assert!(!partial.exists());
}

#[test]
fn resuming_survives_any_file_being_cut_or_spoilt() {
    let (_home, out, partial) = scratch();
    for bad in [2, 5] {
        assert_failed(run(&failing_at(7, bad), resuming(&out)), "broken");
    }
    let (saved, expected) = (contents(&partial), unbroken(7));
    for name in ["checkpoints.jsonl", "tallies.jsonl", "unfinished/steps.csv"] {
        let text = &saved[Path::new(name)];
        let line_ends = text.match_indices('\n').flat_map(|(at, _)| [at, at + 1]);
        let cuts = (0..text.len()).step_by(text.len() / 8).chain(line_ends).map(|length| text[..length].to_owned());
        for damaged in cuts.chain([text.clone() + "5,torn", text.replace('4', "\0")]) {
            let (_home, out, partial) = scratch();
            fs::create_dir_all(partial.join("unfinished")).unwrap();
            saved.iter().for_each(|(path, text)| fs::write(partial.join(path), text).unwrap());
            fs::write(partial.join(name), &damaged).unwrap();
            fs::write(partial.join("unfinished/total.csv"), "name,value\nsum,0.").unwrap();
            fs::write(partial.join("unfinished/report.html.draft-1"), "<!doc").unwrap();
            run(&toy(7), resuming(&out)).unwrap();
            assert_eq!(contents(&out), expected, "{name}: {damaged}");
        }
    }
}

#[test]
fn a_failed_write_leaves_no_half_job_behind() {
    let (_home, out, partial) = scratch();
    let study = |blocked: bool| {
        let obstacle = partial.join("unfinished/unused.csv");
        hooked(9, move |job, sink| {
            if job == 4 {
                sink.row(Step::TABLE, &[job.into(), "early".into(), 0.0.into()]);
                sink.row(UNUSED, &[job.into(), job.into()]);
                blocked.then(|| fs::create_dir(&obstacle).unwrap());
            }
            Ok(())
        })
    };
    assert_failed(run(&study(true), to(&out)), "cannot write");
    run(&study(false), resuming(&out)).unwrap();
    let (_other, whole, _) = scratch();
    run(&study(false), to(&whole)).unwrap();
    assert_eq!(contents(&out), contents(&whole));
}

#[test]
fn resuming_names_what_changed() {
    for study in [failing_at(9, 4), toy(9)] {
        let (home, out, _) = scratch();
        run(&study, to(&out)).ok();
        let before = contents(home.path());
        let resume = |inputs: Inputs| run_with(&toy(9), &inputs, &resuming(&out));
        assert_refused(resume(Inputs { seed: 3, ..inputs() }), "the seed is 3, not");
        let files = vec![("duck.toml".into(), "cd".into())];
        assert_refused(resume(Inputs { files, ..inputs() }), "the input file duck.toml differs");
        let mut changed = inputs();
        changed.scenario["market"]["window"] = 2.into();
        assert_refused(resume(changed), "scenario.market.window is 2, not 4");
        assert_refused(run(&toy(8), resuming(&out)), "plan.jobs is 8, not 9");
        assert_refused(run(&toy(9), RunOptions { shard: "1/2".parse().ok(), ..resuming(&out) }), "the shard is");
        assert_eq!(contents(home.path()), before);

        resume(Inputs { files: vec![("../duck.toml".into(), "ab".into())], ..inputs() }).unwrap();
        assert_eq!(contents(&out), unbroken(9));
    }
}

#[test]
fn resuming_refuses_a_later_version_and_overwriting_starts_again() {
    let (_home, out, partial) = scratch();
    assert_failed(run(&failing_at(9, 4), to(&out)), "--resume");
    let path = partial.join("study.json");
    fs::write(&path, fs::read_to_string(&path).unwrap().replace(env!("CARGO_PKG_VERSION"), "99.0.0")).unwrap();
    assert_refused(run(&toy(9), resuming(&out)), "the truebid version");
    run(&toy(5), overwriting(&out)).unwrap();
    assert_eq!(contents(&out), unbroken(5));
}

#[test]
fn a_damaged_result_does_not_pass_as_already_finished() {
    let (_home, out, _) = scratch();
    run(&toy(5), to(&out)).unwrap();
    fs::write(out.join("steps.csv"), "job").unwrap();
    assert_refused(run(&toy(5), resuming(&out)), "steps.csv was altered");
    run(&toy(5), RunOptions { overwrite: true, ..resuming(&out) }).unwrap();
    assert_eq!(contents(&out), unbroken(5));
}
