"""The derivative of an expression. Continuous time needs a curve's hazard, and only its integral is written down."""

from __future__ import annotations

import math

from microsim.form.nodes import ONE, ZERO, Node, apply, pick, walk, where


def slope(root: Node, by: Node) -> Node:
    """The derivative with respect to a leaf.
    It is 0 across a jump, and NaN where a check within the expression fails.
    """
    found = {by: ONE}
    for node in walk([root]):
        if node not in found:
            found[node] = _rule(node, [found[part] for part in node.parts]) if by in node.leaves else ZERO
    return found[root]


def _times(change: Node, factor: Node) -> Node:
    """0 where there is no change, even if the factor is infinite."""
    return change if change is ZERO else factor if change is ONE else where(change, change * factor, 0)


def _rule(node: Node, slopes: list[Node]) -> Node:
    first, last = node.parts[0], node.parts[-1]
    match node.operation:
        case "add" | "subtract":
            return apply(node.operation, *slopes)
        case "multiply":
            return _times(slopes[0], last) + _times(slopes[1], first)
        case "divide":
            return _times(slopes[0], 1 / last) - _times(slopes[1], node / last)
        case "min" | "max":
            return where(first <= last if node.operation == "min" else first >= last, *slopes)
        case "exp":
            return _times(slopes[0], node)
        case "log":
            return _times(slopes[0], 1 / first)
        case "where":
            return where(node.selector, *slopes[1:])
        case "pick":
            return pick(node.selector.payload, slopes[1:])
        case "require":
            return where(node >= -math.inf, slopes[0], 0)
        case "log_normal_cdf":
            return _times(slopes[0], (first * first * -0.5 - node).exp() / math.sqrt(2 * math.pi))
        case "gamma_cdf" | "gamma_tail":
            density = ((first - 1) * last.log() - last - apply("log_gamma", first)).exp()
            # Far out in a tail, the argument's slope can overflow where the density is 0.
            return where(density, _times(slopes[1], density if node.operation == "gamma_cdf" else -density), 0)
        case "less" | "at_most" | "equal" | "floor" | "at" | "locate":
            return ZERO
    raise NotImplementedError(f"no curve has needed the derivative of '{node.operation}'. Add its rule here.")
