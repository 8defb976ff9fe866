//! Tables of pairs, priors and names.

use crate::support::{Dir, assert_holds, rows};

/// A path from 0 to 9, and a name for each vertex.
fn path() -> Dir {
    let dir = Dir::new();
    dir.ok("for v in 0 1 2 3 4 5 6 7 8; do echo $v $((v + 1)); done > g
        (echo rank,Label,ID; for v in 0 1 2 3 4 5 6 7 8 9; do echo 7.5,Stop $v,$v; done) > names");
    dir
}

#[test]
fn pairs_are_found_by_their_names_or_their_values() {
    let dir = path();
    let read = |flags: &str| {
        let notices =
            dir.both(&format!("kspine run g --pairs p --strategies trace --log log.csv {flags}")).1;
        (
            rows(&dir.read("log.csv"))
                .iter()
                .map(|row| row[..2].join(">"))
                .collect::<Vec<_>>()
                .join(" "),
            notices,
        )
    };
    for (header, row, flags) in [
        ("id,y_true,y_pred\n", "I,T,P", ""),
        (",true_label,pred_prob,pred_label\n", "I,T,0.5,P", ""),
        ("image\tlabel\tPrediction\n", "I.jpg\tT\tP", ""),
        ("file,outcome,predicted\n", "I.jpg,T,P", ""),
        ("", "I.jpg P 0.5 T", ""),
        ("", "P,T # note", ""),
        ("actual,guess\n", "stop T,Stop P", "--names names"),
        ("a,b,c\n", "I,T,P", "--pairs-columns c,b"),
        ("", "I,T,P", "--pairs-columns 3,2"),
    ] {
        let line =
            |[i, p, t]: [&str; 3]| row.replace('I', i).replace('P', p).replace('T', t) + "\n";
        dir.write(
            "p",
            header.to_owned()
                + &[["0", "7", "2"], ["1", "4", "4"], ["2", "9", "5"]].map(line).concat(),
        );
        assert_eq!(read(flags).0, "7>2 4>4 9>5", "{header}{row}");
    }
    dir.fails("kspine run g --pairs p", &["counts the rows", "--pairs-columns 2,3"]);
    dir.fails("kspine run g --pairs p --pairs-columns x,y", &["--pairs-columns x,y"]);
    dir.write("p", "left,right\n7,2\n");
    assert_holds(&read("").1, &["--pairs-columns 2,1"]);
    dir.write("p", "pred1,pred2,truth\n7,5,2\n");
    assert_holds(&read("").1, &["columns 1 and 3 were read", "--pairs-columns 2,3"]);
}

#[test]
fn in_a_tree_of_words_a_header_is_no_pair_and_a_pair_is_no_header() {
    let dir = Dir::new();
    dir.write("g", "source,target\nprediction,target\ntarget,true frog\ntrue frog,toad\n");
    for (pairs, count) in [
        ("prediction,target\ntoad,true frog\n", 1),
        ("pred_a.png,true frog,toad\npred_b.png,toad,target\n", 2),
    ] {
        dir.write("p", pairs).ok("kspine run g --pairs p --strategies trace --log log.csv");
        assert_eq!(rows(&dir.read("log.csv")).len(), count, "{pairs}");
    }
}

#[test]
fn priors_and_names_follow_the_same_rules() {
    let dir = path();
    for (prior, flags) in [
        ("id,confidence,class\n0,0.1,Stop 2\n1,0.8,Stop 7\n2,0.1,Stop 3\n", "--names names"),
        ("0.9 7\n0.1 2\n", ""),
        ("a;b;c\n1;9;7\n3;1;2\n", "--prior-columns 3,2"),
        ("Stop 7,90%\nStop 2,10%\n", "--names names --names-columns ID,2"),
    ] {
        let found = dir
            .write("prior", prior)
            .ok_json(&format!("kspine search g --prior prior --target 7 --json {flags}"));
        assert_eq!(found["queries"].as_array().unwrap().len(), 1, "{prior}");
    }
    dir.write(
        "t",
        "uid\t|\tparent_uid\t|\tname\t|\t\n1\t|\t\t|\tlife\t|\t\n2\t|\t1\t|\tfungi\t|\t\n",
    );
    assert_holds(&dir.ok("kspine search t --names t --target Fungi"), &["Found 2 (fungi)"]);
}

#[test]
fn a_sweep_saves_results_under_the_way_that_the_pairs_were_read() {
    let dir = path();
    dir.write("p", "prediction,target,other\n1,2,Stop 8\n");
    let distance = |keys: &str| {
        dir.write(
            "c.toml",
            format!("pairs = 'p'\n[[dataset]]\nname = 'g'\npath = 'g'\nnone = 'NA'\n{keys}"),
        );
        dir.ok("kspine sweep c.toml --out out");
        rows(&dir.read("out/results.csv"))[0][1].clone()
    };
    assert_eq!(distance(""), "1");
    assert_eq!(distance("names = 'names'\npairs_columns = ['prediction', 'other']"), "7");
    dir.write("names", "vertex,name\n5,Stop 8\n");
    assert_eq!(distance("names = 'names'\npairs_columns = '1,3'"), "4");
    dir.write("p", "left,right,other\n1,2,7\n");
    dir.write("c.toml", "pairs = 'p'\n[[dataset]]\nname = 'g'\npath = 'g'");
    dir.fails("kspine sweep c.toml --out out", &["pairs_columns = \"1,2\""]);
}
