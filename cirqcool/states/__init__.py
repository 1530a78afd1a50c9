"""Initial states, each with a short preparation, from classical work of polynomial cost.

`amplitudes` and `factors` prepare states that a user writes down. `cisd`, `variational` and
`adiabatic` compute one. `search` finds low matrix-product states with `dmrg`, `candidates` turns
them into circuits, and `auto` chooses among those. `trials` bounds the lowest level from above.
Nothing here is public.
"""
