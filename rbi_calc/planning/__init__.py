"""From damage factors to a schedule (API RP 581 Part 4, and ours).

In each batch, `batch_stages.plan_batch`:
1. `forecast`: the DFs with no further work, and the days on which they reach their targets
2. `remedial`: the repairs and reviews that the records already call for
3. `deadlines`: the days by which each mechanism must be looked at, whatever its DF

For the whole plant, `plant_stages.plan_plant` adds the deadlines of `unseen`, whose evidence
crosses each loop. Then:
4. `inspections`: a walk through time that holds the targets and meets the deadlines
5. `decisions`: the reviews that are closed, and the work that is deferred or waits for a restart
6. `packages`: which of that work shares a day, and what it costs
7. `budget`: what each year's money pays for
8. `summary`: `plan.parquet`, and the forecast with the work done

Every source of tasks returns the frame that `tasks` declares. No rule looks at the plan date, which
only cuts the list short. That is why a schedule stands still, and keeps its word when followed.
"""
