//! Drawings of searches, and the files of coordinates for them.

use kspine::{Builder, Names, Picture, Question, Setup, Spanning, Strategy, Vertices};

use crate::histories::{History, Repository};
use crate::model::{Plain, Random};
use crate::support::{Dir, assert_holds, public_data, size};

/// The texts of a picture, which must be well-formed.
fn words(svg: &str) -> Vec<String> {
    assert!(svg.len() < 2 << 20 && !svg.contains("NaN") && !svg.contains("inf"));
    let mut reader = quick_xml::Reader::from_str(svg);
    while reader.read_event().unwrap() != quick_xml::events::Event::Eof {}
    let texts = svg.split("</text>").filter_map(|text| text.rsplit('>').next());
    texts.map(str::to_owned).collect()
}

#[test]
fn the_list_counts_what_each_answer_leaves_in_a_tree_or_a_graph() {
    let random = &mut Random::new(5);
    for round in 0..size(40, 150) {
        let vertices = 2 + random.below([10, 60, 400][round % 3]);
        let mut ends: [Vec<_>; 2] = [
            (1..vertices).collect(),
            (1..vertices).map(|vertex| vertex - 1 - random.below(vertex.min(6))).collect(),
        ];
        let (mut builder, mut strategy) =
            (Builder::new().root("0").threads(1), Strategy::ALL[round % Strategy::ALL.len()]);
        if round % 5 == 0 {
            ends.iter_mut().for_each(|column| {
                column.extend((0..vertices / 3).map(|_| random.below(vertices)))
            });
            (builder, strategy) = (builder.tree(Spanning::None), Strategy::Weighted);
        }
        let tree = builder.read_edges(&ends[0], &ends[1], Vertices::Numbers).unwrap();
        let [prediction, target] = [0; 2].map(|_| random.below(vertices).to_string());
        let mut search = Setup::new(&tree).strategy(strategy).search(Some(&prediction)).unwrap();
        let (names, mut left) = (Names::new::<&str>(&tree, []).unwrap(), vec![vertices as u64]);
        let places = (0..vertices)
            .map(|vertex| (vertex.to_string(), [(vertex % 20) as f64, (vertex / 20) as f64]));
        let pictures =
            [Picture::new(&names, &()), Picture::new(&names, &()).coordinates(places).unwrap()];
        assert!(
            pictures
                .iter()
                .all(|picture| words(&picture.svg(&search).unwrap())[0].starts_with("No target"))
        );
        while let Some(vertex) = search.next_query() {
            search.answer(tree.toward(vertex, &target).unwrap()).unwrap();
            left.push(search.candidates());
        }
        for picture in &pictures {
            let words = words(&picture.svg(&search).unwrap());
            let list = &words[words.iter().position(|word| word == "Left").unwrap() + 1..];
            for (index, (vertex, _)) in search.history().enumerate().take(16) {
                let [number, asked, _, out, rest] = &list[5 * index..][..5] else { unreachable!() };
                let counts = [number, out, rest].map(|count| count.parse::<u64>().unwrap());
                assert_eq!(
                    (&**asked, counts),
                    (vertex, [index as u64 + 1, left[index] - left[index + 1], left[index + 1]])
                );
            }
        }
    }
}

#[test]
fn yes_no_questions_on_any_tree_are_drawn_at_every_step() {
    let random = &mut Random::new(6);
    for vertices in [1, 2, 30, 200] {
        let tree = Builder::new().root("0").read_edges(
            &Vec::from_iter(0..vertices),
            &Vec::from_iter((0..vertices).map(|vertex| random.below(vertex.max(1)))),
            Vertices::Named(&Vec::from_iter((0..vertices).map(|vertex| vertex.to_string()))),
        );
        let tree = tree.unwrap();
        let mut search = Setup::new(&tree).question(Question::Under).search(None).unwrap();
        let names = Names::new::<&str>(&tree, []).unwrap();
        while search.next_query().is_some() {
            search.answer(["yes", "no", "no", "skip"][random.below(4)]).unwrap();
            assert_holds(
                &words(&Picture::new(&names, &()).svg(&search).unwrap()).join("|"),
                &["A no: the"],
            );
        }
        let other = Plain::random(5, random).tree();
        assert!(Picture::new(&Names::new::<&str>(&other, []).unwrap(), &()).svg(&search).is_err());
    }
}

#[test]
fn the_command_draws_spines_long_searches_and_wrong_answers() {
    let dir = Dir::new();
    dir.write("names.csv", "vertex,name\n900,<b>&\n")
        .ok("kspine generate path -n 3000 --out g.mtx");
    let drawn = |flags: &str| {
        dir.ok(&format!(
            "kspine search g.mtx --prediction 700 --target 900 --picture p.svg {flags}"
        ));
        words(&dir.read("p.svg")).join("|")
    };
    assert_holds(&drawn("--strategy spine"), &["Found 900 after", "is 200 edges from", "A spine:"]);
    assert!(!drawn("--names names.csv").contains("spine") && !dir.read("p.svg").contains("<b>"));
    assert_holds(&drawn("--strategy trace"), &["after 201 queries", "169 more"]);
    assert_holds(&drawn("--error-rate 0.3"), &["|wrong|", "Set aside"]);
}

#[test]
fn a_picture_is_refused_before_any_query_and_replaces_no_other_file() {
    let dir = Dir::new();
    dir.write("g", "1 2\n2 3\n").write("mine.svg", "<svg/>");
    let search = "kspine search g --oracle 'touch asked' --picture";
    dir.fails(&format!("{search} mine.svg"), &["not written by kspine"]);
    dir.fails(&format!("{search} p.png"), &["must end in .svg"]);
    dir.exits(2, "kspine search g --coordinates g", &["--picture"]);
    for (content, part) in [
        ("", "empty"),
        ("1 2\n2 3\n", "three columns"),
        ("vertex,x,y\n1,0,0\n2,east,1\n", "line 3"),
        ("1,0,0\n2,nan,1\n", "expected a coordinate"),
        ("1,0,0\n2,1,1\n1,5,5\n", "two places"),
        ("a,0,0\nb,1,1\n", "3 vertices have no coordinates"),
        ("%%MatrixMarket matrix array real general\n4 2\n", "has 4 rows, but the graph has 3"),
        ("%%MatrixMarket matrix array real general\n3 2\n1\n2\n", "cut short"),
        ("%%MatrixMarket matrix coordinate pattern general\n3 3 1\n1 2\n", "expected an array"),
    ] {
        dir.write("c", content).fails(&format!("{search} p.svg --coordinates c"), &[part]);
    }
    assert_eq!(dir.list("").len(), 3);
}

#[test]
fn coordinates_give_one_picture_in_every_format() {
    let dir = Dir::new();
    let network = "[JUNCTIONS]\n1\n2\n3\n[PIPES]\na 1 2\nb 2 3\n[COORDINATES]\n;Node X Y\n1 0 5\n2 1.5 7 ;\n3 4 6\n[VERTICES]\n1 9 9\n";
    dir.write("g", "1 2\n2 3\n").write("g.inp", network);
    dir.ok("kspine search g.inp --target 3 --picture own.svg");
    assert!(dir.read("own.svg").contains("scale("));
    for content in [
        network,
        "1,0,5\n2,1.5,7\n3,4,6\n9,0,0\n",
        "Survey of 2026\n\n# places\ny;height;id;x\r\n5;1;1;0\r\n7;1;2;1,5\r\n6;1;3;4\r\n",
        "joint\teast\tnorth\n3\t4\t6\n2\t1.5\t7\n1\t0\t5",
        "c places\np aux sp co 3\nv 1 0 5\nv 2 1.5 7\nv 3 4 6\n",
        "%%MatrixMarket matrix array real general\n% x, then y\n3 2\n0\n1.5\n4\n5\n7\n6e0\n",
    ] {
        dir.write("c", content).ok("gzip -f c; kspine search g --target 3 --picture p.svg --coordinates c.gz; cmp p.svg own.svg");
    }
    // A degree of longitude is half as long at 60 degrees, and larger numbers are no degrees.
    for (degrees, plain) in [
        ("1,59,0\n2,60,8\n3,61,2", "1,0,59\n2,4,60\n3,1,61"),
        ("1,179,0\n2,180,4\n3,181,1", "1,0,179\n2,4,180\n3,1,181"),
    ] {
        dir.write("a", format!("id,lat,lon\n{degrees}")).write("b", plain);
        dir.ok("for c in a b; do kspine search g --target 3 --picture $c.svg --coordinates $c; done; cmp a.svg b.svg");
    }
    dir.write("c", "1,0,0\n2,1e-320,0\n3,9e99,9e99");
    dir.ok("kspine search g --prediction 1 --target 3 --strategy trace --picture p.svg --coordinates c");
    assert_holds(&words(&dir.read("p.svg")).join("|"), &["times as large"]);
    dir.write("c", "1,0,5\n2,1.5,7\n");
    let (_, notices) = dir.both(
        "kspine search g --target 3 --picture p.svg --coordinates c; kspine search - --target 3 --picture p.svg < g.inp",
    );
    assert_holds(&notices, &["1 vertex has no coordinates, such as \"3\"", "is no map"]);
}

#[test]
fn scattered_edges_stay_within_the_size() {
    let (dir, random) = (Dir::new(), &mut Random::new(3));
    let places = (1..=60_000)
        .map(|vertex| format!("{vertex},{},{}\n", random.below(9999), random.below(9999)));
    dir.write("c", places.collect::<String>());
    dir.ok("kspine generate random -n 60000 | kspine search - --prediction 5 --target 9 --strategy spine --picture p.svg --coordinates c");
    assert!(
        words(&dir.read("p.svg"))[0].starts_with("Found 9") && dir.read("p.svg").len() > 100_000
    );
}

#[test]
fn a_bisection_is_drawn_with_gits_words() {
    let repository = Repository::new(History::random(90, 6, &mut Random::new(1)));
    repository.finds(41, "kspine bisect c0..main --test ../check --picture ../p.svg");
    let words = words(&repository.read("p.svg")).join("|");
    let headline = format!("The first bad commit is {:.10}: Change 41", repository.hash(41));
    assert_holds(&words, &[&headline, "|good|", "|bad|"]);
}

#[test]
#[ignore = "needs public data"]
fn the_readme_has_the_picture_that_its_command_draws() {
    let data = public_data("");
    let (dir, page) =
        (Dir::new(), std::fs::read_to_string(crate::support::project("docs/pictures.md")).unwrap());
    let command = page.split("```sh\n").nth(1).unwrap().split("```").next().unwrap();
    dir.ok(&format!("ln -s {data:?} data\n{command}cmp search.svg \"$PROJECT/docs/search.svg\""));
}
