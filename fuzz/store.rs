//! Edits to one file of a store. Half of the inputs also mend the checksums, to reach the checks
//! that lie behind them. A store that passes `verify` must be fit to search.

#![no_main]

use std::fs;
use std::sync::LazyLock;

use kspine::{Builder, Search, Strategy, Tree};
use twox_hash::XxHash3_64;

const FILES: [&str; 6] = ["meta", "graph", "ids", "tree", "spines", "centroids"];

static ORIGINAL: LazyLock<[Vec<u8>; 6]> = LazyLock::new(|| {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
    let folder = tempfile::tempdir().unwrap();
    let edges = "a b\nb c\nc a\nb d\nd e\nd f\nf g\ne h\nx y\n";
    Builder::new().store(folder.path()).read_from(edges.as_bytes(), "edges").unwrap();
    FILES.map(|name| fs::read(folder.path().join(name)).unwrap())
});

fn checksum(file: &[u8]) -> u64 {
    XxHash3_64::oneshot(&file[64..])
}

fn reseal(file: &mut [u8]) {
    let (length, checksum) = (file.len() as u64 - 64, checksum(file));
    file[40..48].copy_from_slice(&length.to_le_bytes());
    file[48..56].copy_from_slice(&checksum.to_le_bytes());
    let header_checksum = XxHash3_64::oneshot(&file[..56]);
    file[56..64].copy_from_slice(&header_checksum.to_le_bytes());
}

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let [which, mend, cut, edits @ ..] = bytes else { return };
    let (mut files, which) = (ORIGINAL.clone(), usize::from(*which) % FILES.len());
    let file = &mut files[which];
    for edit in edits.chunks_exact(3) {
        let at = usize::from(u16::from_le_bytes([edit[0], edit[1]])) % file.len();
        file[at] = edit[2];
    }
    file.truncate(file.len().saturating_sub(usize::from(cut.saturating_sub(128))));
    let mended = mend % 2 == 1 && file.len() >= 64;
    if mended {
        reseal(file);
    }
    if mended && which > 0 {
        let [old, new] = [&*ORIGINAL, &files].map(|files| checksum(&files[which]).to_string());
        let meta = String::from_utf8_lossy(&files[0][64..]).replace(&old, &new);
        files[0].splice(64.., meta.into_bytes());
        reseal(&mut files[0]);
    }

    let folder = tempfile::tempdir().unwrap();
    FILES
        .iter()
        .zip(&files)
        .for_each(|(name, file)| fs::write(folder.path().join(name), file).unwrap());
    let (opened, verified) = (Tree::open(folder.path()), Builder::new().verify(folder.path()));
    assert!(mended || verified.is_ok() == (files == *ORIGINAL));
    if verified.is_ok() {
        let tree = opened.unwrap();
        let target = tree.vertices().last().unwrap();
        for &strategy in Strategy::ALL {
            let mut search = Search::with_strategy(&tree, &tree.info().root, strategy).unwrap();
            while let Some(vertex) = search.next_query() {
                search.answer(tree.toward(vertex, target).unwrap()).unwrap();
            }
        }
    }
});
