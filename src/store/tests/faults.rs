//! Other people's file systems, by injecting their faults.

use std::io::ErrorKind;

use super::*;
use crate::store::disk::faults::{RENAME, SYNC};

#[test]
fn a_file_system_without_fsync_gets_the_same_result() {
    let wanted = unbroken(4);
    for kind in [ErrorKind::Unsupported, ErrorKind::InvalidInput] {
        let (_home, out, _) = scratch();
        SYNC.set(vec![Some(kind); 1000]);
        run(&toy(4), to(&out)).unwrap();
        assert!(SYNC.take().len() < 1000);
        assert_eq!(contents(&out), wanted);
    }
    let (_home, out, _) = scratch();
    SYNC.set(vec![Some(ErrorKind::StorageFull); 1000]);
    assert_failed(run(&toy(4), to(&out)), "cannot write");
    assert!(!out.exists());
}

#[test]
fn a_rename_is_tried_again_while_a_scanner_holds_the_file() {
    let wanted = unbroken(6);
    let (_home, out, partial) = scratch();
    RENAME.set([None, Some(ErrorKind::PermissionDenied), Some(ErrorKind::ResourceBusy)].repeat(100));
    run(&toy(4), to(&out)).unwrap();
    run(&toy(6), overwriting(&out)).unwrap();
    assert!(RENAME.take().len() < 300);
    assert!(contents(&out) == wanted && !partial.exists());

    RENAME.set(vec![Some(ErrorKind::StorageFull)]);
    assert_failed(run(&toy(4), overwriting(&out)), "cannot");
    assert_eq!(contents(&out), wanted);
}

#[test]
fn a_file_managers_files_leave_a_folder_empty() {
    let (_home, out, partial) = scratch();
    let mut wanted = unbroken(4);
    for name in [".DS_Store", "._manifest.json", "Thumbs.db"] {
        for folder in [&out, &partial] {
            fs::create_dir_all(folder).unwrap();
            fs::write(folder.join(name), "view").unwrap();
        }
        wanted.insert(name.into(), "view".into());
    }
    run(&toy(4), to(&out)).unwrap();
    assert!(contents(&out) == wanted && !partial.exists());
}
