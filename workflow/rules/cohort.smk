CASES = [WORK / "cases" / str(part) for part in range(plan.partitions)]


rule validate:
    input:
        RECORDS,
    output:
        directory(WORK / "validated"),
    log:
        "logs/validate.log",
    conda:
        "../envs/tbprev.yaml"
    resources:
        mem_mb=plan.request(1500, 400),
        runtime=plan.request(5, 2),
    params:
        tracked=plan.tracked("validate"),
    message:
        "Checking the files against one another"
    shell:
        "job validate {log:q} --records {input:q} --out {output:q}"


rule cases:
    input:
        records=RECORDS,
        validated=rules.validate.output,
    output:
        directory(WORK / "cases" / "{part}"),
    log:
        "logs/cases-{part}.log",
    conda:
        "../envs/tbprev.yaml"
    resources:
        mem_mb=plan.request(1500, 2000, shared_by=plan.partitions),
        runtime=plan.request(5, 10, shared_by=plan.partitions),
    params:
        tracked=plan.tracked("cases"),
        parts=plan.partitions,
    message:
        "Linking records into cases"
    shell:
        "job cases {log:q} --records {input.records:q} --validated {input.validated:q}"
        " --part {wildcards.part} --parts {params.parts} --out {output:q}"


rule counts:
    input:
        records=RECORDS,
        validated=rules.validate.output,
        cases=CASES,
    output:
        directory(WORK / "counts"),
    log:
        "logs/counts.log",
    group:
        "results"
    conda:
        "../envs/tbprev.yaml"
    resources:
        mem_mb=plan.request(1500, 400),
        runtime=plan.request(5, 2),
    params:
        tracked=plan.tracked("counts"),
    message:
        "Counting cases, tests and resistance"
    shell:
        "job counts {log:q} --records {input.records:q} --validated {input.validated:q}"
        " --cases {input.cases:q} --out {output:q}"
