//! Groups of columns that one gradient difference determines (Powell and Toint 1979, the direct
//! method). Symmetry gives the rows of earlier groups, so later groups may overlap in them.

use std::cmp::Reverse;

use crate::linalg::Pattern;

/// The group of each variable. Entry (i, j) is row i of the difference for j's group, where j is
/// whichever of the two is in the earlier group.
pub(super) fn colour(pattern: &Pattern) -> Vec<u32> {
    const NONE: u32 = u32::MAX;
    let n = pattern.n();
    let mut neighbours = vec![Vec::new(); n];
    for (i, j) in pattern.entries() {
        neighbours[j].push(i as u32);
        if i != j {
            neighbours[i].push(j as u32);
        }
    }
    let (mut groups, mut claimed) = (vec![NONE; n], vec![NONE; n]);
    let mut remaining: Vec<usize> = (0..n).collect();
    let mut group = 0;
    while !remaining.is_empty() {
        remaining.sort_by_key(|&j| (Reverse(neighbours[j].len()), j));
        for &j in &remaining {
            if neighbours[j].iter().all(|&i| claimed[i as usize] != group) {
                neighbours[j]
                    .iter()
                    .for_each(|&i| claimed[i as usize] = group);
                groups[j] = group;
            }
        }
        remaining.retain(|&j| groups[j] == NONE);
        for &j in &remaining {
            neighbours[j].retain(|&i| groups[i as usize] == NONE);
        }
        group += 1;
    }
    groups
}

#[cfg(test)]
mod tests {
    use super::*;

    fn group_count(n: usize, entries: impl Iterator<Item = (usize, usize)> + Clone) -> u32 {
        colour(&Pattern::from_entries(n, entries).unwrap())
            .into_iter()
            .max()
            .unwrap()
            + 1
    }

    #[test]
    fn a_tridiagonal_takes_three_groups_and_an_arrowhead_two() {
        for n in (3..40).chain([100_000]) {
            assert!(group_count(n, (1..n).map(|i| (i, i - 1))) <= 3);
            assert_eq!(group_count(n, (0..n).map(|i| (i, 0))), 2);
            assert_eq!(group_count(n, (0..n).map(|i| (i, n - 1))), 2);
        }
    }
}
