//! A function written as a sum of small terms, with exact derivatives and a sparse Hessian.

use std::cell::RefCell;
use std::rc::Rc;

use trestle::{Part, Problem, Solution};

use super::Settings;
use super::jet::Jet;

/// f and its derivatives at `x`, as the terms are added.
#[derive(Default)]
pub struct Sum {
    x: Vec<f64>,
    /// The factor on everything that is added.
    pub weight: f64,
    f: f64,
    g: Vec<f64>,
    rows: Vec<usize>,
    columns: Vec<usize>,
    values: Vec<f64>,
}

impl Sum {
    pub fn n(&self) -> usize {
        self.x.len()
    }

    /// Adds a term in distinct `variables`, which count from 1. Any outside 1 to n stands for 0.
    pub fn add<const K: usize>(
        &mut self,
        variables: [usize; K],
        term: impl Fn([Jet<K>; K]) -> Jet<K>,
    ) {
        let places = variables.map(|i| i.checked_sub(1).filter(|&i| i < self.n()));
        let jet = term(std::array::from_fn(|k| {
            places[k].map_or(Jet::constant(0.0), |i| Jet::variable(k, self.x[i]))
        }));
        self.f += self.weight * jet.value;
        let present = || {
            places
                .iter()
                .enumerate()
                .filter_map(|(k, i)| Some((k, (*i)?)))
        };
        for (k, i) in present() {
            self.g[i] += self.weight * jet.gradient[k];
            for (l, j) in present().take_while(|&(l, _)| l <= k) {
                self.rows.push(i.max(j));
                self.columns.push(i.min(j));
                self.values.push(self.weight * jet.hessian[k][l]);
            }
        }
    }

    pub fn add_constant(&mut self, constant: f64) {
        self.f += self.weight * constant;
    }

    fn at(&mut self, x: &[f64], terms: &dyn Fn(&mut Self)) -> &Self {
        if self.x != x {
            *self = Self {
                x: x.to_vec(),
                weight: 1.0,
                g: vec![0.0; x.len()],
                ..Self::default()
            };
            terms(self);
        }
        self
    }
}

/// A function with its bounds and its start.
#[derive(Clone)]
pub struct Instance {
    pub terms: Rc<dyn Fn(&mut Sum)>,
    pub lower: Vec<f64>,
    pub upper: Vec<f64>,
    pub start: Vec<f64>,
}

impl Instance {
    pub fn unbounded(terms: impl Fn(&mut Sum) + 'static, start: Vec<f64>) -> Self {
        Self {
            terms: Rc::new(terms),
            lower: vec![f64::NEG_INFINITY; start.len()],
            upper: vec![f64::INFINITY; start.len()],
            start,
        }
    }

    pub fn problem<'a>(&self) -> Problem<'a> {
        let shared = (
            Rc::new(RefCell::new(Sum::default())),
            Rc::clone(&self.terms),
        );
        let [for_f, for_g, for_h] = [shared.clone(), shared.clone(), shared];
        Problem::new(self.start.len(), move |x| {
            for_f.0.borrow_mut().at(x, &*for_f.1).f
        })
        .gradient(move |x, g| g.copy_from_slice(&for_g.0.borrow_mut().at(x, &*for_g.1).g))
        .hessian(move |x, h| {
            let mut sum = for_h.0.borrow_mut();
            let sum = sum.at(x, &*for_h.1);
            h.set_sparse(&sum.rows, &sum.columns, &sum.values, Part::Lower);
        })
        .bounds(&self.lower, &self.upper)
    }

    /// f at a feasible x, and the largest entry of clip(x - g) - x, found without the solver.
    pub fn value_and_optimality(&self, x: &[f64]) -> (f64, f64) {
        let mut sum = Sum::default();
        let Sum { f, g, .. } = sum.at(x, &*self.terms);
        let optimality = (0..x.len()).map(|i| {
            let (lower, upper) = (self.lower[i], self.upper[i]);
            assert!((lower..=upper).contains(&x[i]), "x[{i}] is out of bounds");
            ((x[i] - g[i]).clamp(lower, upper) - x[i]).abs()
        });
        (*f, optimality.fold(0.0, f64::max))
    }

    pub fn solve(&self, settings: &[Settings]) -> Solution {
        super::solve(&mut self.problem(), &self.start, settings)
    }
}
