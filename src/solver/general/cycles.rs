//! Kirchhoff's voltage law: around any loop, the angle differences sum to zero.
//!
//! Stating it on a basis of short loops leaves only the flows as variables. That is as sparse as
//! bus angles, and far better conditioned, since a reactance never meets its reciprocal.

use std::collections::VecDeque;

use crate::model::Network;

/// Each loop's equation is `Σ coefficient·flow = target`, and its largest coefficient is ±1.
#[derive(Debug)]
pub(super) struct Cycles {
    /// By line: its loops, and its coefficient in each.
    pub by_line: Vec<Vec<(usize, f64)>>,
    /// By loop. Zero unless it holds a phase shifter.
    pub targets: Vec<f64>,
}

/// A line as seen from one of its ends.
#[derive(Debug, Clone, Copy)]
struct Arc {
    line: usize,
    from: usize,
    to: usize,
    /// +1 along the line's own direction.
    sign: f64,
}

impl Arc {
    fn reversed(self) -> Self {
        Self { from: self.to, to: self.from, sign: -self.sign, ..self }
    }
}

impl Cycles {
    /// Grows the network outwards from bus 0. A line that reaches a known bus closes the shortest
    /// loop with the lines before it, so each loop has a line that no earlier one has.
    pub fn new(network: &Network) -> Self {
        let buses = network.buses.len();
        let mut arcs = vec![Vec::new(); buses];
        for (line, ends) in network.lines.iter().enumerate() {
            let arc = Arc { line, from: ends.from.index(), to: ends.to.index(), sign: 1.0 };
            arcs[arc.from].push(arc);
            arcs[arc.to].push(arc.reversed());
        }
        let mut cycles = Self { by_line: vec![Vec::new(); network.lines.len()], targets: Vec::new() };
        let mut grown = Graph { arcs: vec![Vec::new(); buses], reached_by: vec![None; buses] };
        let mut is_grown = vec![false; network.lines.len()];
        let mut queue = VecDeque::from([0]);
        while let Some(bus) = queue.pop_front() {
            for &arc in &arcs[bus] {
                if std::mem::replace(&mut is_grown[arc.line], true) {
                    continue;
                }
                match grown.arcs[arc.to].is_empty() {
                    true => queue.push_back(arc.to),
                    false => cycles.add(network, &grown.shortest_loop(arc)),
                }
                grown.arcs[arc.from].push(arc);
                grown.arcs[arc.to].push(arc.reversed());
            }
        }
        cycles
    }

    fn add(&mut self, network: &Network, arcs: &[Arc]) {
        let line = |arc: &Arc| &network.lines.raw[arc.line];
        let largest = arcs.iter().map(|arc| line(arc).reactance.abs()).fold(0.0, f64::max);
        let mut target = 0.0;
        for arc in arcs {
            let coefficient = arc.sign * line(arc).reactance / largest;
            self.by_line[arc.line].push((self.targets.len(), coefficient));
            target += coefficient * line(arc).shift_mw;
        }
        self.targets.push(target);
    }
}

struct Graph {
    arcs: Vec<Vec<Arc>>,
    /// Empty between searches.
    reached_by: Vec<Option<Arc>>,
}

impl Graph {
    /// `closing`, and the fewest arcs from its end back to its start, by breadth-first search.
    fn shortest_loop(&mut self, closing: Arc) -> Vec<Arc> {
        let mut reached = vec![closing.to];
        self.reached_by[closing.to] = Some(closing);
        let mut next = 0;
        while self.reached_by[closing.from].is_none()
            && let Some(&bus) = reached.get(next)
        {
            for &arc in &self.arcs[bus] {
                if self.reached_by[arc.to].is_none() {
                    self.reached_by[arc.to] = Some(arc);
                    reached.push(arc.to);
                }
            }
            next += 1;
        }
        let before = |arc: &Arc| self.reached_by[arc.from].filter(|_| arc.line != closing.line);
        let arcs = std::iter::successors(self.reached_by[closing.from], before).collect();
        reached.into_iter().for_each(|bus| self.reached_by[bus] = None);
        arcs
    }
}
