# Run the same command on each machine, with --machine_rank 0 on the first and 1 on the second.
compute_environment: LOCAL_MACHINE
distributed_type: MULTI_GPU
use_cpu: false
num_machines: 2
num_processes: 8             # over all machines
main_process_ip: 127.0.0.1   # change this to the first machine's address
main_process_port: 29500
rdzv_backend: static
same_network: true
