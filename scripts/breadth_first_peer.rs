//! Times a plain breadth-first search, as the unit for a search without a tree.
//!
//! It reads lines of two numbers, and prints the mean seconds of a search from many vertices.

use std::error::Error;
use std::time::Instant;

const SEARCHES: usize = 500;

fn main() -> Result<(), Box<dyn Error>> {
    let text = std::fs::read_to_string(std::env::args().nth(1).ok_or("give a list of edges")?)?;
    let ends = text.split_whitespace().map(str::parse).collect::<Result<Vec<u32>, _>>()?;
    let mut arcs: Vec<_> =
        ends.chunks(2).flat_map(|two| [[two[0], two[1]], [two[1], two[0]]]).collect();
    arcs.sort_unstable();
    let count = arcs.last().map_or(0, |last| last[0] + 1);
    let starts: Vec<_> =
        (0..=count).map(|node| arcs.partition_point(|arc| arc[0] < node)).collect();
    let targets: Vec<_> = arcs.iter().map(|arc| arc[1]).collect();
    let (mut distances, mut queue) = (vec![u32::MAX; count as usize], Vec::new());
    let started = Instant::now();
    for search in 0..SEARCHES {
        let source = arcs[search * arcs.len() / SEARCHES][0];
        distances.fill(u32::MAX);
        distances[source as usize] = 0;
        queue.clear();
        queue.push(source as usize);
        let mut next = 0;
        while let Some(&vertex) = queue.get(next) {
            for &other in &targets[starts[vertex]..starts[vertex + 1]] {
                if distances[other as usize] == u32::MAX {
                    distances[other as usize] = distances[vertex] + 1;
                    queue.push(other as usize);
                }
            }
            next += 1;
        }
        std::hint::black_box(&distances);
    }
    println!("{}", started.elapsed().as_secs_f64() / SEARCHES as f64);
    Ok(())
}
