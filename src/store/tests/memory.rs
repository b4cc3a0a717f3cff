use super::*;

fn in_memory(study: &Toy<'_>, threads: usize) -> Result<Stored> {
    run_in_memory(&Runner::new(threads, Arc::default())?, study, &inputs())
}

#[test]
fn a_result_in_memory_saves_as_the_folder_that_running_into_it_gives() {
    let (home, out, _) = scratch();
    in_memory(&toy(40), 3).unwrap().save(&out, false, crate::report::draw_fresh, &[]).unwrap();
    assert_eq!(contents(&out), unbroken(40));

    let loaded = Stored::load(&out, Manifest::read(&out).unwrap(), &[Step::TABLE]).unwrap();
    let copy = home.path().join("copy");
    loaded.save(&copy, false, crate::report::draw_fresh, &[]).unwrap();
    assert_eq!(contents(&copy), unbroken(40));
    assert_refused(loaded.save(&copy, false, crate::report::draw_fresh, &[]), "already holds a result");
}

#[test]
fn columns_keep_their_types_and_the_digits_of_the_file() {
    let steps = in_memory(&toy(5), 1).unwrap().tables.remove(0);
    assert_eq!(steps.column("job").unwrap(), Column::Counts([1, 2, 2, 4].map(Some).into()));
    assert_eq!(steps.column("value").unwrap(), Column::Numbers(vec![0.25, 0.2, 0.2, 0.142857]));
    assert_eq!(steps.column("name").unwrap(), Column::Texts { labels: vec!["=a,\nb".into()], codes: vec![Some(0); 4] });
    assert_refused(steps.numbers("name"), "holds text");
    assert_refused(steps.column("valeu"), "Did you mean \"value\"");
    assert_failed(in_memory(&failing_at(5, 2), 2), "broken");
}
