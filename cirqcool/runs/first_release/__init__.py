"""Collecting the Engine jobs of a folder of format 1, which did not store its orders.

Such a folder says how many shots each job takes of the n-th circuit of a request, but not which
times that circuit stands for. They follow from the stored plan by the rules of that release. This
package keeps those rules as they were, on purpose apart from today's planner and compiler. It is a
description of a file format: do not improve it.
"""

from cirqcool.runs.first_release.orders import recover_orders

__all__ = ["recover_orders"]
