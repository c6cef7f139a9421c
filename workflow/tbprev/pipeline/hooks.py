"""Joins a plan to Snakemake, whether the workflow stands alone, is included or is a module.

Snakemake ignores a module's `onstart`, and a later `onstart` or `shell.prefix` replaces an included
file's. So both are added once every Snakefile has been read, to whatever the user has set. This
uses Snakemake's private names, as `snakemake_state` does its files.
"""

import os
import sys
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

from snakemake.shell import shell

from tbprev.errors import InputError, RunError
from tbprev.pipeline import folder, interpreter, layout, lock, snakemake_config, warm
from tbprev.pipeline.plan import Plan, make_plan


def plan_for(workflow: Any, config: dict[str, Any]) -> Plan:
    """Snakemake reads a module again for each `use rule`, but the folder is claimed once."""
    with _errors_as_messages():
        if workflow.modifier.path_modifier.prefix:
            raise InputError("Remove the module's `prefix`. `out` in the config names the folder.")
        if not hasattr(workflow, "tbprev"):
            workflow.tbprev = config, _first_plan(workflow, config)
        first_config, plan = workflow.tbprev
        if config != first_config:
            raise InputError("A workflow can hold tbprev with one config only. Run each apart.")
    return plan


@contextmanager
def _errors_as_messages() -> Iterator[None]:
    try:
        yield
    except (InputError, RunError) as error:
        print(f"Error: {error}", file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 1)


def _first_plan(workflow: Any, config: dict[str, Any]) -> Plan:
    files = [Path(os.path.abspath(path)) for path in workflow.configfiles]  # noqa: PTH100
    named = [argument.partition("=")[0] for argument in workflow.config_settings.config_args or ()]
    source, overrides = snakemake_config.as_written(config, files, named)
    plan = make_plan(source, overrides, controlling=workflow.is_main_process)
    if workflow.overwrite_workdir:  # --directory makes Snakemake ignore the `workdir` directive
        os.chdir(plan.out)
    _around_execution(workflow, plan)
    _around_report(workflow, plan)
    return plan


def _around_execution(workflow: Any, plan: Plan) -> None:
    execute = workflow.execute

    def with_hooks(*args: Any, **kwargs: Any) -> None:
        _default_to_all(workflow)
        methods = {method.name for method in workflow.deployment_settings.deployment_method}
        in_conda = "CONDA" in methods
        on_cluster = kwargs["executor_plugin"].common_settings.non_local_exec
        is_warm = workflow.is_main_process and not on_cluster and not methods
        prefix = shell._get_process_prefix() + interpreter.define_job(is_warm, in_conda)
        shell.prefix(prefix.replace("{", "{{").replace("}", "}}"))  # Snakemake formats it
        users_start, running = workflow._onstart, ExitStack()

        def start(log: Any) -> None:
            # A run of the user's own rules alone leaves the results where they are.
            if any(_is_ours(job.rule) for job in workflow.dag.needrun_jobs()):
                plan.begin(on_cluster)
                if in_conda:
                    interpreter.lend_code(plan.out)
                if is_warm and lock.CLAIMED not in os.environ:
                    running.enter_context(warm.serving(plan.out))
                for name in ("_onsuccess", "_onerror"):
                    setattr(workflow, name, _ending(plan, getattr(workflow, name)))
            users_start(log)

        workflow._onstart = start
        with running:
            execute(*args, **kwargs)

    workflow.execute = with_hooks


def _ending(plan: Plan, users_hook: Any) -> Any:
    def end(log: Any) -> None:
        plan.end()
        users_hook(log)

    return end


def _is_ours(rule: Any) -> bool:
    return (rule.shellcmd or "").startswith("job ")


def _default_to_all(workflow: Any) -> None:
    """An included file cannot set the default target, and the user's may have no rule."""
    workflow.default_target = workflow.default_target or "all"


def _around_report(workflow: Any, plan: Plan) -> None:
    create_report = workflow.create_report

    def shareable(*, report_settings: Any, **kwargs: Any) -> None:
        _default_to_all(workflow)
        workflow.configfiles.clear()  # They name the extracts' folders, and may quote records.
        # Snakemake would write it in the results folder, by default over tbprev's own report.
        if path := getattr(report_settings, "path", None):
            path = report_settings.path = (Path(workflow.rundir) / path).resolve()
            with _errors_as_messages():
                if path in [plan.out.resolve() / name for name in layout.MANAGED]:
                    raise InputError(f"{path} is tbprev's own. Give --report another name.")
        create_report(report_settings=report_settings, **kwargs)
        if path:
            folder.open_like(plan.out, path)

    workflow.create_report = shareable
