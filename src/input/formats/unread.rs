//! Recognises text formats that kspine does not read, by their keywords and extensions. Their lines
//! could pass for the rows of a table, so each is refused by name, with a way to convert it.

use memchr::memmem;

use crate::base::error::Result;
use crate::input::bytes::{Text, words};
use crate::input::ids::counts;

const BY_GEPHI: &str = "open it in Gephi, and export it as GraphML";
const BY_IGRAPH: &str = "read it with igraph, and write it as GraphML";

/// If the text is in an unsupported format, the format's name and advice on how to convert it.
fn recognise(text: &Text<'_>) -> Option<(&'static str, &'static str)> {
    let start = text.head[..text.head.len().min(16 << 10)].trim_ascii_start().to_ascii_lowercase();
    let lines = || start.split(|byte| b"\r\n".contains(byte)).map(<[u8]>::trim_ascii);
    let holds = |part: &str| memmem::find(&start, part.as_bytes()).is_some();
    let any_opens = |marks: &[&str]| {
        lines().any(|line| marks.iter().any(|mark| line.starts_with(mark.as_bytes())))
    };
    let is_code = |line: &&[u8]| !matches!(line, [] | [b'#' | b'%' | b'*' | b'/', ..]);
    let code: Vec<_> = lines().filter(is_code).take(5).collect();
    let first: Vec<_> = words(code.first().copied().unwrap_or_default()).collect();
    let is_xml = |root: &str| start.starts_with(b"<") && holds(root);
    let matrix_type = code.get(2).and_then(|line| words(line).next()).unwrap_or_default();
    // LGL has a line `# vertex`, and below it a line for each neighbour of that vertex.
    let headings: Vec<_> = lines().filter_map(|line| line.strip_prefix(b"# ")).collect();
    let is_neighbour = |name: &&[u8]| lines().any(|line| words(line).next() == Some(name));
    let is_lgl = start.starts_with(b"# ")
        && headings.len() > 2
        && headings.iter().all(|name| words(name).count() == 1)
        && headings.iter().take(20).any(is_neighbour)
        && lines().filter(is_code).count() >= headings.len();

    Some(match first[..] {
        _ if any_opens(&["<number of ", "<end of metadata>"]) => {
            ("a TNTP file", "keep its links: awk '$1 ~ /^[0-9]+$/ {print $1, $2}' FILE > edges.txt")
        }
        _ if any_opens(&["mpc.bus", "mpc.branch", "mpc.version", "function mpc"]) => (
            "a MATPOWER case",
            "keep its branches: awk '/^mpc.branch *=/ {on = 1} /];/ {on = 0} on && $1 ~ /^[0-9]+$/ \
             {print $1, $2}' FILE > edges.txt",
        ),
        _ if any_opens(&[
            "new line.",
            "new circuit.",
            "new transformer.",
            "new linecode.",
            "new object=",
            "new \"line.",
        ]) || text.has_extension(&["dss"]) =>
        {
            (
                "an OpenDSS script",
                "save the two buses of each line and transformer as CSV, without the phases after \
             their names",
            )
        }
        [b"adjacencygraph" | b"weightedadjacencygraph"] => (
            "a Ligra adjacency graph",
            "list its edges: awk 'NR == 2 {n = $1} NR == 3 {m = $1} NR > 3 && NR <= n + 3 \
             {at[NR - 4] = $1} NR > n + 3 && NR <= n + m + 3 {while (v + 1 < n && at[v + 1] <= \
             NR - n - 4) v++; print v + 0, $1}' FILE > edges.txt",
        ),
        _ if matches!(
            matrix_type,
            [b'r' | b'c' | b'p' | b'i', b's' | b'u' | b'h' | b'z' | b'r', b'a' | b'e']
        ) && counts(code[1]).is_some()
            && code.get(3).is_some_and(|line| line.starts_with(b"(")) =>
        {
            (
                "a Harwell-Boeing or Rutherford-Boeing matrix",
                "download it as Matrix Market, or convert it with SciPy's hb_read and mmwrite",
            )
        }
        _ if is_lgl || text.has_extension(&["lgl"]) => ("an LGL file", BY_IGRAPH),
        _ if text.has_extension(&["tgf"]) => (
            "a Trivial Graph Format file",
            "keep its edges: awk 'on {print $1, $2} /^#/ {on = 1}' FILE > edges.txt",
        ),
        _ if lines().nth(1).is_some_and(|line| line.starts_with(b"# gmt ")) && holds(" {") => (
            "one of NetworkX's multiline adjacency lists",
            "read it with read_multiline_adjlist, and write it with write_adjlist",
        ),
        [b"dl", ..] if holds("data:") => ("a UCINET DL file", BY_GEPHI),
        _ if start.starts_with(b"nodedef>") => ("a GDF file", BY_GEPHI),
        _ if start.starts_with(b"(tlp ") => ("a Tulip file", BY_GEPHI),
        _ if is_xml("<phyloxml") || is_xml("<nex:nexml") || is_xml("<nexml") => (
            "a phyloXML or NeXML file",
            "convert it to Newick, as with Biopython's Bio.Phylo.convert",
        ),
        _ if is_xml("<osm ") => {
            ("an OpenStreetMap file", "load it with OSMnx, and save it as GraphML")
        }
        [b"format-version:", _] if any_opens(&["[term]", "ontology:", "data-version:"]) => {
            ("an OBO ontology", "save each term with its `is_a` parent as CSV")
        }
        [b"33d32945", ..] => (
            "a SteinLib STP file",
            "keep its edges: awk '$1 == \"E\" || $1 == \"A\" {print $2, $3}' FILE > edges.txt",
        ),
        _ if any_opens(&["edge_weight_type", "node_coord_section"]) => {
            ("a TSPLIB file", "save the edges that you mean as CSV")
        }
        _ => return None,
    })
}

pub fn refuse_unread(text: &Text<'_>) -> Result<()> {
    recognise(text).map_or(Ok(()), |(format, remedy)| {
        Err(text.error(None, format!("it is {format}, which kspine does not read; {remedy}")))
    })
}
