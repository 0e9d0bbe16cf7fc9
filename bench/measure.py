"""`python measure.py LIMIT COMMAND...` runs a command for at most LIMIT seconds of processor time, and prints its cost as JSON."""
import json
import resource
import subprocess
import sys
import time

limit, *command = sys.argv[1:]
resource.setrlimit(resource.RLIMIT_CPU, (int(limit), int(limit)))
began = time.perf_counter()
run = subprocess.run(command, capture_output=True, text=True)
seconds = time.perf_counter() - began
usage = resource.getrusage(resource.RUSAGE_CHILDREN)
cost = {"seconds": seconds, "processorSeconds": usage.ru_utime + usage.ru_stime, "megabytes": usage.ru_maxrss / 1024}
print(json.dumps({**cost, "status": run.returncode, "output": run.stdout, "errors": run.stderr}))
