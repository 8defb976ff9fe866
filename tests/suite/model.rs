//! Slow, obvious versions of what kspine does fast, and trees to try them on.

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};

use kspine::{Search, Tree};
use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

pub struct Random(Xoshiro256PlusPlus);

impl Random {
    pub fn new(seed: u64) -> Self {
        Self(Xoshiro256PlusPlus::seed_from_u64(seed))
    }

    pub fn below(&mut self, bound: usize) -> usize {
        (self.0.next_u64() % bound as u64) as usize
    }

    /// From 0 to less than 1.
    pub fn unit(&mut self) -> f64 {
        (self.0.next_u64() >> 11) as f64 / (1u64 << 53) as f64
    }

    pub fn pick<T: Copy>(&mut self, items: &[T]) -> T {
        items[self.below(items.len())]
    }

    pub fn shuffle<T>(&mut self, items: &mut [T]) {
        (1..items.len()).for_each(|last| items.swap(last, self.below(last + 1)));
    }
}

/// A tree on `0..n`, with parents before their children.
pub struct Plain {
    pub parents: Vec<Option<usize>>,
    pub neighbours: Vec<Vec<usize>>,
}

impl Plain {
    pub fn new(parents: Vec<Option<usize>>) -> Self {
        let mut neighbours = vec![Vec::new(); parents.len()];
        for (child, parent) in
            parents.iter().enumerate().filter_map(|(child, parent)| Some((child, (*parent)?)))
        {
            neighbours[child].push(parent);
            neighbours[parent].push(child);
        }
        Self { parents, neighbours }
    }

    /// Anything from nearly a path to nearly a star.
    pub fn random(n: usize, random: &mut Random) -> Self {
        let (window, stay) = (random.pick(&[2, 5, 20, n]), random.below(8));
        let mut parent = |vertex: usize| match random.below(8) {
            7 if stay == 0 => random.below(vertex.min(3)),
            draw if draw < stay => vertex - 1,
            _ => vertex - 1 - random.below(vertex.min(window)),
        };
        Self::new((0..n).map(|vertex| (vertex > 0).then(|| parent(vertex))).collect())
    }

    /// Every rooted tree of `n` vertices, from Beyer and Hedetniemi's level sequences.
    pub fn all(n: usize) -> impl Iterator<Item = Self> {
        let next = |levels: &Vec<usize>| {
            let p = levels.iter().rposition(|&level| level > 1)?;
            let q = levels[..p].iter().rposition(|&level| level == levels[p] - 1)?;
            let mut levels = levels.clone();
            (p..levels.len()).for_each(|i| levels[i] = levels[i - (p - q)]);
            Some(levels)
        };
        std::iter::successors(Some((0..n).collect()), next).map(|levels| {
            Self::new(
                (0..levels.len())
                    .map(|i| levels[..i].iter().rposition(|&level| level + 1 == levels[i]))
                    .collect(),
            )
        })
    }

    pub fn len(&self) -> usize {
        self.parents.len()
    }

    pub fn tree(&self) -> Tree {
        Tree::from_parents(self.parents.iter().copied()).unwrap()
    }

    pub fn csv(&self) -> String {
        let row = |(child, parent): (usize, &Option<usize>)| {
            format!("{child},{}\n", parent.map_or(String::new(), |parent| parent.to_string()))
        };
        "vertex,parent\n".to_owned() + &self.parents.iter().enumerate().map(row).collect::<String>()
    }

    /// Each vertex's distance from `source`, and its neighbour toward it.
    pub fn from(&self, source: usize) -> Vec<(usize, usize)> {
        let mut found = vec![(usize::MAX, source); self.len()];
        found[source].0 = 0;
        let mut queue = VecDeque::from([source]);
        while let Some(vertex) = queue.pop_front() {
            for &other in &self.neighbours[vertex] {
                if found[other].0 == usize::MAX {
                    found[other] = (found[vertex].0 + 1, vertex);
                    queue.push_back(other);
                }
            }
        }
        found
    }

    /// The connected parts of a set of vertices, each sorted.
    pub fn parts(&self, vertices: impl IntoIterator<Item = usize>) -> Vec<Vec<usize>> {
        let (mut top_of, mut parts) = (HashMap::new(), BTreeMap::<usize, Vec<usize>>::new());
        for vertex in vertices.into_iter().collect::<BTreeSet<_>>() {
            let top = self.parents[vertex]
                .and_then(|parent| top_of.get(&parent).copied())
                .unwrap_or(vertex);
            top_of.insert(vertex, top);
            parts.entry(top).or_default().push(vertex);
        }
        parts.into_values().collect()
    }

    /// By the definition: a subtree has pathwidth above k >= 1 exactly if some vertex of it has
    /// three branches of pathwidth k or more.
    pub fn pathwidth(&self, subtree: &[usize]) -> u32 {
        let mut known = HashMap::new();
        (1..).find(|&k| !self.reaches(subtree, k, &mut known)).unwrap() - 1
    }

    fn reaches(
        &self,
        subtree: &[usize],
        k: u32,
        known: &mut HashMap<(Vec<usize>, u32), bool>,
    ) -> bool {
        // The fewest vertices that the definition allows for pathwidth k.
        let least = |k: u32| (1..k).fold(2, |size, _| 3 * size + 1);
        if k == 1 || subtree.len() < least(k) {
            return subtree.len() >= least(k);
        }
        if let Some(&answer) = known.get(&(subtree.to_vec(), k)) {
            return answer;
        }
        let answer =
            subtree.iter().filter(|&&vertex| self.neighbours[vertex].len() > 2).any(|&vertex| {
                let mut branches =
                    self.parts(subtree.iter().copied().filter(|&other| other != vertex));
                branches.retain(|branch| branch.len() >= least(k - 1));
                branches.len() > 2
                    && branches.iter().filter(|branch| self.reaches(branch, k - 1, known)).count()
                        > 2
            });
        known.insert((subtree.to_vec(), k), answer);
        answer
    }
}

/// Answers a search from `from_target`, and returns its queries. It must end on the target, and ask
/// about no vertex twice.
pub fn finish(mut search: Search<'_>, from_target: &[(usize, usize)]) -> Vec<usize> {
    let mut queries = Vec::new();
    while let Some(id) = search.next_query() {
        let vertex: usize = id.parse().unwrap();
        assert!(!queries.contains(&vertex), "{vertex} is asked twice: {search:?}");
        queries.push(vertex);
        search.answer(from_target[vertex].1.to_string()).unwrap();
    }
    assert_eq!(from_target[search.target().unwrap().parse::<usize>().unwrap()].0, 0);
    assert_eq!(from_target[*queries.last().unwrap()].0, 0);
    queries
}

/// What `info` and `export tree` should say of a graph, by the rules and all in memory.
#[derive(Debug, PartialEq)]
pub struct Spanned {
    /// Vertices, edges and components.
    pub counts: [u64; 3],
    pub root: String,
    pub edges: BTreeSet<[String; 2]>,
}

impl Spanned {
    pub fn by_the_rules<V: Ord + Clone + ToString>(edges: &[[V; 2]]) -> Self {
        let mut graph = BTreeMap::<&V, BTreeSet<&V>>::new();
        for [a, b] in edges {
            graph.entry(a).or_default().extend((a != b).then_some(b));
            graph.entry(b).or_default().extend((a != b).then_some(a));
        }
        let distances = |source| {
            let (mut found, mut queue) = (BTreeMap::from([(source, 0)]), VecDeque::from([source]));
            while let Some(vertex) = queue.pop_front() {
                let distance = found[vertex] + 1;
                for &other in &graph[vertex] {
                    found.entry(other).or_insert_with(|| {
                        queue.push_back(other);
                        distance
                    });
                }
            }
            found
        };
        let (mut seen, mut components) = (BTreeSet::new(), Vec::new());
        for &vertex in graph.keys() {
            if !seen.contains(vertex) {
                let component = distances(vertex);
                components.push((std::cmp::Reverse(component.len()), vertex));
                seen.extend(component.into_keys());
            }
        }
        let farthest = |source| {
            distances(source)
                .into_iter()
                .min_by_key(|&(vertex, distance)| (-distance, graph[vertex].len(), vertex))
                .unwrap()
                .0
        };
        let root = farthest(farthest(components.iter().min().unwrap().1));
        let (mut stack, mut visited, mut tree) =
            (vec![(root, graph[root].iter())], BTreeSet::from([root]), BTreeSet::new());
        while let Some((vertex, untried)) = stack.last_mut() {
            match untried.find(|other| visited.insert(other)) {
                Some(&child) => {
                    tree.insert(sorted([vertex.to_string(), child.to_string()]));
                    stack.push((child, graph[child].iter()));
                }
                None => drop(stack.pop()),
            }
        }
        let counts =
            [graph.len(), graph.values().map(BTreeSet::len).sum::<usize>() / 2, components.len()];
        Self { counts: counts.map(|count| count as u64), root: root.to_string(), edges: tree }
    }

    pub fn of(tree: &Tree) -> Self {
        let edges_at = |vertex: &str| {
            tree.neighbours(vertex)
                .unwrap()
                .into_iter()
                .map(|other| sorted([vertex.to_owned(), other.to_owned()]))
                .collect::<Vec<_>>()
        };
        let info = tree.info();
        Self {
            counts: [info.vertices, info.edges, info.components],
            root: info.root.clone(),
            edges: tree.vertices().flat_map(edges_at).collect(),
        }
    }
}

fn sorted(mut edge: [String; 2]) -> [String; 2] {
    edge.sort();
    edge
}
