# accelerate launch --config_file one-gpu.yaml -m joint_parser train ...
# The recipe's `precision` decides on mixed precision, here as in the other examples.
compute_environment: LOCAL_MACHINE
distributed_type: "NO"
use_cpu: false
gpu_ids: "0"
num_machines: 1
num_processes: 1
