use kspine::{Search, Tree};

fn main() -> kspine::Result<()> {
    let tree = Tree::from_edges([("pump", "a"), ("a", "b"), ("a", "c"), ("c", "tap")])?;
    // Your oracle: the neighbour toward the leak, or the vertex itself if the leak is there.
    let listen = |vertex: &str| match vertex {
        "pump" | "b" => "a",
        _ => "c",
    };
    let mut search = Search::new(&tree, "b")?; // a rough guess
    while let Some(vertex) = search.next_query() {
        search.answer(listen(vertex))?;
    }
    assert_eq!(search.target(), Some("c"));
    println!("found the leak in {} queries", search.history().len());
    Ok(())
}
