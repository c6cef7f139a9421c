FINDINGS = [WORK / "estimates" / name for name in ESTIMATORS] + [WORK / "alerts"]


rule estimate:
    input:
        rules.counts.output,
    output:
        directory(WORK / "estimates" / "{estimator}"),
    log:
        "logs/estimate-{estimator}.log",
    priority: lambda wildcards: len(ESTIMATORS) - list(ESTIMATORS).index(wildcards.estimator)
    group:
        "results"
    conda:
        "../envs/tbprev.yaml"
    resources:
        mem_mb=plan.request(1000, 200),
        runtime=plan.request(5, 1),
    params:
        tracked=lambda wildcards: plan.tracked(wildcards.estimator),
    message:
        "Estimating: {wildcards.estimator}"
    shell:
        "job {wildcards.estimator} {log:q} --counts {input:q} --out {output:q}"


rule alerts:
    input:
        rules.counts.output,
    output:
        directory(WORK / "alerts"),
    log:
        "logs/alerts.log",
    group:
        "results"
    conda:
        "../envs/tbprev.yaml"
    resources:
        mem_mb=plan.request(1000, 200),
        runtime=plan.request(2, 1),
    params:
        tracked=plan.tracked("alerts"),
    message:
        "Looking for alerts"
    shell:
        "job alerts {log:q} --counts {input:q} --out {output:q}"
