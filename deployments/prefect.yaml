# Runs a study from a Prefect process work pool. docs/operations.md has the commands.
# The study's rbi.toml needs `id = "plant"` under [trigger], to match the two names below.
name: rbi

# rbi is installed on the worker, so there is no code to fetch.
pull: []

deployments:
  - name: plant
    entrypoint: rbi_flows.tracked.flow.assess_study
    parameters:
      study: "{{ $RBI_STUDY }}"
    work_pool:
      name: rbi
      job_variables:
        env:
          DO_NOT_TRACK: "1"
          PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY: "false"
    schedules:
      - cron: "0 2 * * *"
        timezone: UTC
    # A load that arrives during a run must wait for it. CANCEL_NEW would lose that load.
    concurrency_limit:
      limit: 1
      collision_strategy: ENQUEUE
    triggers:
      - type: event
        expect: [rbi.data.loaded]
        match:
          prefect.resource.id: rbi.study.plant
        # Events are ignored for `within` after the first, so the run must not start sooner.
        within: 5
        schedule_after: PT5S
        parameters:
          only_if_changed: true
