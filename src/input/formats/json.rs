//! Finds the graph among the lists of records in a JSON file, which `json_lists` has read.
//!
//! A list of links beside a list of nodes is a node-link graph, as NetworkX, d3 and Cytoscape write
//! it. Any other list goes to the table reader, which also recognises lists of parents.

use std::cell::Cell;

use super::declared_vertices::DeclaredVertices;
use super::json_lists::{Document, LINKS, List, NODES};
use crate::base::error::{Error, Result};
use crate::base::words::excerpt;
use crate::input::bytes::{Fault, Text};
use crate::input::context::{Facts, ReadContext};
use crate::input::ids::{Interner, Keys, Strings, check_id, count};
use crate::input::lengths::lengths_column;
use crate::input::lines::Fields;
use crate::input::tables::{named_ends, read_table};

/// The keys of a node by which links may refer to it, the likeliest first.
const NAME_KEYS: [&str; 4] = ["id", "key", "name", "label"];

pub fn read(mut text: Text<'_>, keys: &Keys, context: &ReadContext<'_>) -> Result<Facts> {
    let is_array = text.head.trim_ascii_start().starts_with(b"[");
    let bytes = Cell::new(0);
    let mut document = Document::read(&mut text, context.scratch, &bytes)?;
    let (links, top) = (document.take(LINKS[0]), document.take(""));
    let top = top.filter(|_| is_array || document.tops > 1 || document.lists.is_empty());
    let (list, nodes) = match (links, top, document.take(NODES[0]), &document.lists[..]) {
        (Some(links), _, nodes, _) => (Some(links), nodes.filter(|_| !context.options.bipartite)),
        (_, Some(top), ..) => {
            (Some(top).filter(|top| is_array || document.tops > 1 || has_ends(top)), None)
        }
        (.., Some(nodes), []) => (Some(nodes).filter(has_ends), None),
        (.., None, [_]) => (document.lists.pop(), None),
        _ => (None, None),
    };
    let refuse = |message: &str| text.error(None, message);
    // In a node-link graph, `children` is an ordinary attribute. Elsewhere it shows a nested tree.
    if document.has_children && nodes.is_none() {
        return Err(refuse("it is a nested tree; list each node with its `id` and its `parent`"));
    }
    let list = list.ok_or_else(|| {
        refuse("the JSON has neither `nodes` and `links`, nor one list of edges or parents")
    })?;
    if let Some(List { name, .. }) = nodes.iter().chain([&list]).find(|list| list.is_repeated) {
        let name = excerpt(name.as_bytes());
        return Err(refuse(&format!(
            "it has two lists of {name}; join them, or give the second graph a file of its own"
        )));
    }
    let is_undirected =
        list.is_undirected || document.directed.is_some_and(|(_, is_directed)| !is_directed);
    let mut facts = match nodes {
        Some(nodes) => {
            node_link(nodes, list, keys, context).map_err(|fault| fault.at(&text.name, None))
        }
        None => table(list, &text, keys, context),
    }?;
    for List { name, .. } in
        document.lists.iter().filter(|list| list.is_positional || has_ends(list))
    {
        facts.notices.push(format!(
            "the list {} may hold edges too, and was not read",
            excerpt(name.as_bytes())
        ));
    }
    Ok(Facts { is_undirected, ..facts })
}

fn table(list: List, text: &Text<'_>, keys: &Keys, context: &ReadContext<'_>) -> Result<Facts> {
    let List { is_positional, has_arrays, .. } = list;
    let options = &context.options.for_cells(Some(!is_positional));
    let is_guess = !is_positional && options.columns.is_none() && !has_ends(&list);
    let table = list.into_text(&text.name)?;
    match read_table(table, keys, &ReadContext { options, ..*context }) {
        Ok(_) if has_arrays && keys.least_holding(b"[").is_some_and(|id| id[0] == b'[') => {
            Err(text.error(None, "some ids are lists; give each edge a record of its own"))
        }
        Ok(mut facts) => {
            let doubt = "no two keys have the usual names of an edge's ends, so it may be no graph; \
                         if it is, name them with `columns = …`";
            if is_guess {
                facts.notices.push(doubt.into());
            }
            Ok(Facts { distinct: true, ..facts })
        }
        Err(Error::Input { line: Some(line), message, .. }) => {
            let record = line - u64::from(!is_positional && line > 1);
            Err(text.error(None, format!("record {record}: {message}")))
        }
        other => other,
    }
}

fn header(list: &List) -> Fields {
    Fields::of_fields(list.columns.iter().map(String::as_bytes))
}

fn has_ends(list: &List) -> bool {
    named_ends(&header(list), None).is_some()
}

fn node_link(
    nodes: List,
    links: List,
    keys: &Keys,
    context: &ReadContext<'_>,
) -> Result<Facts, Fault> {
    let ends = named_ends(&header(&links), context.options.columns.as_ref());
    let [a, b] = ends.or(links.is_positional.then_some([0, 1])).ok_or_else(|| {
        let known = excerpt(links.columns.join(", ").as_bytes());
        format!("its links have no `source` and `target`, but {known}; give `columns = …`")
    })?;
    let names = Vec::from_iter(links.columns.iter().map(String::as_bytes));
    let length = match context.options.wants_lengths() {
        true => lengths_column(&names, [a, b], &[], context.options)?,
        false => a,
    };
    let mut vertices = DeclaredVertices::new(keys, context);
    for (row, number) in links.rows()?.zip(1u64..) {
        let row = row?;
        let cell = |at| row.get(at).unwrap_or_default();
        vertices.edge([cell(a), cell(b)], cell(length)).map_err(|fault| {
            let Fault::Text(message) = fault else { return fault };
            format!("link {number}: {message}").into()
        })?;
    }

    let column = |key| Some((key, nodes.columns.iter().position(|name| name == key)?));
    let found =
        NAME_KEYS.into_iter().filter_map(column).chain(nodes.is_positional.then_some(("id", 0)));
    let mut namings: Vec<_> = found.map(|(key, at)| (key, at, Interner::default())).collect();
    let mut listed = 0;
    for row in nodes.rows()? {
        let row = row?;
        listed += 1;
        for (key, at, names) in &mut namings {
            let name = row.get(*at).unwrap_or_default();
            if !name.is_empty() && names.len() == listed - 1 {
                names.intern(name);
            }
            if *key == "id" && !name.is_empty() && names.len() == listed - 1 {
                return Err(format!("two nodes have the id {}", excerpt(name)).into());
            }
        }
    }
    namings.retain(|(.., names)| names.len() == listed);
    let position = |id: &[u8]| count(id).filter(|&at| at < listed as u64);
    let covering =
        namings.iter().find(|(.., names)| vertices.ids().all(|id| names.find(id).is_some()));
    let (mut notices, is_by_position) =
        (Vec::new(), covering.is_none() && vertices.ids().all(|id| position(id).is_some()));
    let naming = covering.or(namings.first());
    for at in 0..listed as u32 {
        match naming.filter(|_| !is_by_position) {
            Some((.., names)) => vertices.list(names.get(at))?,
            None => vertices.list(at.to_string().as_bytes())?,
        };
    }
    // If the nodes have an `id`, a link to an unlisted node gets only a notice, as in GraphML. If
    // they are identified by position or by another key, it is an error.
    match vertices.unlisted() {
        Some(fault) if naming.is_none_or(|naming| naming.0 != "id") => return Err(fault.into()),
        fault => notices.extend(fault),
    }
    let labels = naming.filter(|_| is_by_position).map(|(key, _, names)| {
        let doubt = "its links do not fit the nodes' ids, and were read as positions from 0";
        if *key == "id" {
            notices.push(doubt.to_owned());
        }
        let mut labels = Strings::default();
        vertices.ids().filter_map(position).for_each(|at| labels.push(names.get(at as u32)));
        let checked = labels.iter().try_for_each(check_id);
        checked.map(|()| labels)
    });
    let details = vec![format!(
        "nodes and links; vertices named by {}",
        naming.map_or("position", |&(key, ..)| key)
    )];
    Ok(Facts { notices, details, ..vertices.finish(labels.transpose()?)? })
}
