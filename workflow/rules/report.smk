rule collect:
    input:
        counts=rules.counts.output,
        tables=FINDINGS + PLANS,
        truth=[DEMO_TRUTH] if plan.config.demo else [],
    output:
        directory(WORK / "collected"),
    log:
        "logs/collect.log",
    group:
        "results"
    conda:
        "../envs/tbprev.yaml"
    resources:
        mem_mb=plan.request(1000, 200),
        runtime=plan.request(5, 1),
    params:
        tracked=plan.tracked("collect"),
    message:
        "Gathering the tables"
    shell:
        "job collect {log:q} --counts {input.counts:q} --tables {input.tables:q}"
        " --truth {input.truth:q} --out {output:q}"


rule tables:
    input:
        rules.collect.output,
    output:
        directory(WORK / "results"),
    log:
        "logs/tables.log",
    group:
        "results"
    conda:
        "../envs/tbprev.yaml"
    resources:
        mem_mb=plan.request(1000, 200),
        runtime=plan.request(5, 1),
    params:
        tracked=plan.tracked("tables"),
    message:
        "Checking and writing the tables"
    shell:
        "job tables {log:q} --results {input:q} --out {output:q}"


rule page:
    input:
        rules.collect.output,
    output:
        directory(WORK / "page"),
    log:
        "logs/page.log",
    priority: 1  # It takes as long as the tables and the workbook together.
    group:
        "results"
    conda:
        "../envs/tbprev.yaml"
    resources:
        mem_mb=plan.request(1000, 200),
        runtime=plan.request(5, 1),
    params:
        tracked=plan.tracked("page"),
    message:
        "Drawing the report"
    shell:
        "job page {log:q} --results {input:q} --out {output:q}"


rule workbook:
    input:
        rules.collect.output,
    output:
        directory(WORK / "workbook"),
    log:
        "logs/workbook.log",
    group:
        "results"
    conda:
        "../envs/tbprev.yaml"
    resources:
        mem_mb=plan.request(1000, 200),
        runtime=plan.request(5, 1),
    params:
        tracked=plan.tracked("workbook"),
    message:
        "Writing the workbook"
    shell:
        "job workbook {log:q} --results {input:q} --out {output:q}"


rule publish:
    input:
        tables=rules.tables.output,
        page=rules.page.output,
        workbook=rules.workbook.output,
    output:
        # Only these two hide small counts, so only they go into `snakemake --report`.
        report(str(layout.PAGE), category="Results", labels={"result": "Report"}),
        report(str(layout.WORKBOOK), category="Results", labels={"result": "Workbook"}),
        [name for name in layout.DECLARED if name not in (layout.PAGE, layout.WORKBOOK)],
    log:
        "logs/publish.log",
    localrule: True
    conda:
        "../envs/tbprev.yaml"
    params:
        tracked=plan.tracked("publish"),
    message:
        "Putting the results in place"
    shell:
        "job publish {log:q} --tables {input.tables:q} --page {input.page:q}"
        " --workbook {input.workbook:q}"
