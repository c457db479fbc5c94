"""Show results: Matplotlib figures, printed summaries, and the Solara page in `view/`.

Most modules here take a sweep's table. It has one row for each point, which is one combination of
parameter values. A row's `rho` (ρ) is the mean final share of cooperators. Where the strategies
coexist or mutate, it is a *level*: the long-run share of cooperators. The *neutral* value is ρ
without selection, and r* is the r at which the theory says that ρ crosses it.
"""
