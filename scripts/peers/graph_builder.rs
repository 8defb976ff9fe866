//! Has the `graph_builder` crate read a Matrix Market file into an undirected CSR without repeats.

use graph_builder::prelude::*;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let file = std::fs::File::open(std::env::var_os("KSPINE_GRAPH").ok_or("set KSPINE_GRAPH")?)?;
    // SAFETY: nothing writes to the file during a benchmark.
    let text = unsafe { memmap2::Mmap::map(&file)? };
    // The crate reads bare edge lists, so the comments and the size line are skipped for it.
    let lines = || text.split_inclusive(|&byte| byte == b'\n');
    let comments = lines().take_while(|line| line.starts_with(b"%")).count();
    let header: usize = lines().take(comments + 1).map(<[u8]>::len).sum();
    let edges = EdgeList::<u32, ()>::try_from(&text[header..])?;
    let graph = UndirectedCsrGraph::<u32>::from((edges, CsrLayout::Deduplicated));
    println!("{} edges", graph.edge_count());
    Ok(())
}
