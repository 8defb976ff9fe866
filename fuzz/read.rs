//! Any bytes as a graph file. `KSPINE_FUZZ_FORMAT` names the parser; without it, detection picks
//! one. A quarter of the inputs are read with their lengths. With `coordinates`, the bytes are the
//! places of a small tree instead.

#![no_main]

use kspine::{Builder, Names, Picture, ReadOptions, Search, Tree};

fn one_thread() {
    rayon::ThreadPoolBuilder::new().num_threads(1).use_current_thread().build_global().unwrap();
}

fn draw(coordinates: &[u8]) {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, coordinates).unwrap();
    let tree = Tree::from_edges([("1", "2"), ("2", "3")]).unwrap();
    let (names, mut search) =
        (Names::new::<&str>(&tree, []).unwrap(), Search::new(&tree, "1").unwrap());
    while let Some(vertex) = search.next_query() {
        search.answer(tree.toward(vertex, "3").unwrap()).unwrap();
    }
    if let Ok(picture) = Picture::new(&names, &()).read_coordinates(&file) {
        let svg = picture.svg(&search).unwrap();
        assert!(svg.len() < 2 << 20 && !svg.contains("NaN") && !svg.contains("inf"));
    }
}

libfuzzer_sys::fuzz_target!(init: one_thread(), |bytes: &[u8]| {
    let format = std::env::var("KSPINE_FUZZ_FORMAT").unwrap_or_default();
    if format == "coordinates" {
        return draw(bytes);
    }
    let mut options = ReadOptions::default();
    options.format = format.parse().ok();
    options.lengths = bytes.len().is_multiple_of(4);
    // The least budget makes chunks so short that lines straddle them.
    let builder = Builder::new().options(options).memory(1024);
    // A graph without edges cannot be searched.
    if let Some(tree) = builder.read_from(bytes, "fuzz").ok().filter(|tree| tree.info().edges > 0) {
        let target = tree.vertices().last().unwrap();
        let mut search = Search::new(&tree, &tree.info().root).unwrap();
        while let Some(vertex) = search.next_query() {
            search.answer(tree.toward(vertex, target).unwrap()).unwrap();
        }
        assert_eq!(search.target(), Some(target));
        let names = Names::new::<&str>(&tree, []).unwrap();
        assert!(Picture::new(&names, &()).svg(&search).unwrap().len() < 2 << 20);
    }
    // Scratch files are closed in the background, and here there is no other thread.
    while rayon::yield_now() == Some(rayon::Yield::Executed) {}
});
