RECORDS = [WORK / "records" / extract for extract in plan.extracts]


rule simulate:
    output:
        extract=DEMO_EXTRACT,
        truth=DEMO_TRUTH,
    log:
        "logs/simulate.log",
    localrule: True
    conda:
        "../envs/tbprev.yaml"
    params:
        tracked=plan.tracked("simulate"),
        folder=subpath(output.extract, parent=True),
    message:
        "Simulating the demo's synthetic country"
    shell:
        "job simulate {log:q} --out {params.folder:q}"


rule ingest:
    input:
        lambda wildcards: plan.as_input(wildcards.extract),
    output:
        directory(WORK / "records" / "{extract}"),
    log:
        "logs/ingest-{extract}.log",
    conda:
        "../envs/tbprev.yaml"
    threads: lambda wildcards: plan.threads_to_read(wildcards.extract)
    resources:
        mem_mb=plan.request(1500, 1000),
        runtime=plan.request(5, 10),
    params:
        tracked=plan.tracked("ingest"),
        stamp=lambda wildcards: plan.stamp(wildcards.extract),
        path=lambda wildcards: str(plan.extracts[wildcards.extract]),
        name=lambda wildcards: plan.extracts[wildcards.extract].name,
    message:
        "Reading {params.name}"
    shell:
        "job ingest {log:q} --extract {params.path:q} --out {output:q}"
