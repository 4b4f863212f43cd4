//! The unit lower triangular factor, as the panels that the fronts leave.

use super::front::Front;
use crate::error::Error;
use crate::linalg::{Map, kernel, memory};

struct Panel {
    first_variable: usize,
    first_value: usize,
    height: usize,
    width: usize,
}

impl Panel {
    /// The entries of column `k` below its diagonal.
    #[inline(always)]
    fn column<'a>(&self, values: &'a [f64], k: usize) -> &'a [f64] {
        let before = k * (2 * self.height - k - 1) / 2;
        &values[self.first_value + before..][..self.height - k - 1]
    }
}

#[derive(Default)]
pub(super) struct Lower {
    panels: Vec<Panel>,
    variables: Vec<u32>,
    pub values: Vec<f64>,
    gathered: Vec<f64>,
}

impl Lower {
    pub fn clear(&mut self) {
        self.panels.clear();
        self.variables.clear();
        self.values.clear();
    }

    /// Takes the columns that `front` has eliminated.
    pub fn push(&mut self, front: &mut Front) -> Result<(), Error> {
        let (height, width) = (front.order(), front.done);
        if width == 0 {
            return Ok(());
        }
        let (first_variable, first_value) = (self.variables.len(), self.values.len());
        let what = "the factorisation";
        memory::reserve(&mut self.variables, first_variable + height, what)?;
        memory::reserve(
            &mut self.values,
            first_value + width * (2 * height - width) / 2,
            what,
        )?;
        self.panels.push(Panel {
            first_variable,
            first_value,
            height,
            width,
        });
        self.variables.extend_from_slice(&front.variables);
        for k in 0..width {
            self.values.extend_from_slice(&front.column(k)[k + 1..]);
        }
        self.gathered.resize(self.gathered.len().max(height), 0.0);
        Ok(())
    }

    /// L is the product of its columns' elementary matrices, which the map applies one by one.
    pub fn apply(&mut self, map: Map, v: &mut [f64]) {
        let sign = if map.is_inverse() { -1.0 } else { 1.0 };
        let in_order = |count: usize| {
            (0..count).map(move |k| {
                if map.starts_on_the_left() {
                    k
                } else {
                    count - 1 - k
                }
            })
        };
        kernel::vectorised(
            #[inline(always)]
            || {
                for panel in in_order(self.panels.len()).map(|p| &self.panels[p]) {
                    let variables = &self.variables[panel.first_variable..][..panel.height];
                    let work = &mut self.gathered[..panel.height];
                    kernel::assign(work, |k| v[variables[k] as usize]);
                    for k in in_order(panel.width) {
                        let (column, (head, tail)) =
                            (panel.column(&self.values, k), work.split_at_mut(k + 1));
                        if map.is_transposed() {
                            head[k] += sign * kernel::dot(tail, column);
                        } else {
                            kernel::axpy(tail, sign * head[k], column);
                        }
                    }
                    for (&i, &value) in variables.iter().zip(&*work) {
                        v[i as usize] = value;
                    }
                }
            },
        );
    }
}
