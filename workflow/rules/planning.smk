PLANS = [WORK / "calculators"] * plan.config.has_calculators + [WORK / "decisions"]


rule calculators:
    output:
        directory(WORK / "calculators"),
    log:
        "logs/calculators.log",
    group:
        "results"
    conda:
        "../envs/tbprev.yaml"
    resources:
        mem_mb=plan.request(500, 0),
        runtime=plan.request(2, 0),
    params:
        tracked=plan.tracked("calculators"),
    message:
        "Running the planning calculators"
    shell:
        "job calculators {log:q} --out {output:q}"


rule decisions:
    input:
        rules.counts.output,
    output:
        directory(WORK / "decisions"),
    log:
        "logs/decisions.log",
    priority: len(ESTIMATORS) - 2  # The longest jobs start first, and it is among them.
    group:
        "results"
    conda:
        "../envs/tbprev.yaml"
    resources:
        mem_mb=plan.request(1000, 200),
        runtime=plan.request(5, 1),
    params:
        tracked=plan.tracked("decisions"),
    message:
        "Planning from the estimates"
    shell:
        "job decisions {log:q} --counts {input:q} --out {output:q}"
