import time

from flpcore.plan import evaluated_plan
from flpcore.problems import AuditError


def publish_and_hang(run):
    print("noise that must not reach the parent", flush=True)
    run.publish(evaluated_plan("cost", 7, {}, {}))
    time.sleep(3600)


def fail_audit(run):
    raise AuditError("The plan breaks a rule.")


def divide_by_zero(run):
    return 1 / 0
