"""Plants one small fault in a tree, as a wrong builder or a wrong pass would."""

import random
from dataclasses import replace
from itertools import count

from dat_compiler.tree import expr as e
from dat_compiler.tree.interpreter import trace
from dat_compiler.tree.nodes import Write, all_nodes, with_blocks


def with_fault(tree, seed):
    """The tree with one of its writes dropped, or made to store 0."""
    dice = random.Random(seed)
    writes = sum(isinstance(node, Write) for node in all_nodes(tree))
    chosen, drops, numbers = dice.randrange(max(1, writes)), dice.random() < 0.5, count()

    def changed(block):
        nodes = []
        for node in block:
            if not (isinstance(node, Write) and next(numbers) == chosen):
                nodes.append(with_blocks(node, changed))
            elif not drops:
                nodes.append(replace(node, value=e.const(0)))
        return tuple(nodes)

    return changed(tree)


def faulty(function, seed):
    """A builder that makes the same fault each time, so that building again cannot show it."""
    return lambda *arguments, **keywords: with_fault(function(*arguments, **keywords), seed)


def differ(tree, other, words):
    """Whether the interpreter tells the two trees apart on any of these words."""

    def outcome(each, word):
        result = trace(each, word)
        return result.status, result.applied_to(word)

    return any(outcome(tree, word) != outcome(other, word) for word in words)
