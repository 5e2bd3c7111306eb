//! Draws a tree as lines of text.

/// Indenting stops at this depth, so that a very long chain does not take quadratic space.
const MAX_INDENT: usize = 40;

/// Appends `root` and all below it. `visit` gives a node's line and its children, and is called in
/// the order of the lines.
pub fn draw<N>(out: &mut String, root: N, mut visit: impl FnMut(N) -> (String, Vec<N>)) {
    // For each level above the current line, whether the node there has later siblings.
    let mut continues: Vec<bool> = Vec::new();
    let mut pending = vec![(root, 0, false)];
    while let Some((node, depth, has_sibling)) = pending.pop() {
        continues.truncate(depth);
        for more in continues.iter().skip(1).take(MAX_INDENT) {
            out.push_str(if *more { "│   " } else { "    " });
        }
        if depth > 0 {
            out.push_str(if has_sibling {
                "├── "
            } else {
                "└── "
            });
        }
        continues.push(has_sibling);
        let (line, children) = visit(node);
        out.push_str(&line);
        out.push('\n');
        let last_first = children.into_iter().rev().enumerate();
        pending.extend(last_first.map(|(from_end, child)| (child, depth + 1, from_end > 0)));
    }
}
