//! The pattern of a Hessian: the pairs that elements join, and a dense block for each group.

use crate::linalg::rows::bucket;
use crate::linalg::{Pattern, memory};
use crate::sif::Result;
use crate::sif::expression::Stage;
use crate::sif::family::Family;
use crate::sif::layout::Layout;

/// The two variables of each second derivative of the elements, in the order of their results.
pub(super) fn element_pairs(elements: &Family) -> impl Iterator<Item = (u32, u32)> + Clone {
    elements.blocks.iter().flat_map(move |block| {
        let entries = elements.function(block).entries.iter();
        entries.flat_map(move |&(a, b)| {
            let pairs = elements.slot(block, a).iter().zip(elements.slot(block, b));
            pairs.map(|(&i, &j)| (i, j))
        })
    })
}

/// `cliques` are the variables of the groups, in increasing order.
pub(super) fn pattern<'a>(
    layout: &Layout,
    cliques: impl Iterator<Item = &'a [u32]> + Clone,
) -> Result<Pattern> {
    let n = layout.n;
    // One large clique is the usual cause of a matrix that cannot be held, so it is refused early.
    let widest = cliques.clone().map(<[u32]>::len).max().unwrap_or(0);
    Pattern::check_size(n.max(widest.saturating_mul(widest + 1) / 2))?;
    let members: usize = cliques.clone().map(<[u32]>::len).sum();
    let pairs = layout.elements.len(Stage::Hessian);
    memory::ensure(4 * members + pairs + 7 * n, size_of::<u32>(), "the Hessian")?;

    let below = element_pairs(&layout.elements).filter(|(i, j)| i != j);
    let (pair_starts, pairs) = bucket(n, below.map(|(i, j)| (i.min(j) as usize, i.max(j))));
    let tails = cliques
        .flat_map(|clique| (1..clique.len()).map(|k| (clique[k - 1] as usize, &clique[k..])));
    let (tail_starts, tails) = bucket(n, tails);

    let (mut starts, mut rows) = (vec![0], Vec::new());
    let mut last_column = vec![u32::MAX; n];
    let mut checked = n;
    for j in 0..n {
        let start = rows.len();
        layout.limits.reserve(&mut rows, 1)?;
        rows.push(j as u32);
        let lists = &tails[tail_starts[j]..tail_starts[j + 1]];
        for list in lists
            .iter()
            .chain([&&pairs[pair_starts[j]..pair_starts[j + 1]]])
        {
            if rows.len() - start == n - j {
                break;
            }
            layout.limits.reserve(&mut rows, list.len())?;
            for &i in *list {
                if last_column[i as usize] != j as u32 {
                    last_column[i as usize] = j as u32;
                    rows.push(i);
                }
            }
        }
        rows[start..].sort_unstable();
        starts.push(rows.len());
        if rows.len() > 2 * checked {
            checked = rows.len();
            Pattern::check_size(checked)?;
        }
    }
    Pattern::check_size(rows.len())?;
    rows.shrink_to_fit();
    Ok(Pattern::from_columns(starts, rows))
}
