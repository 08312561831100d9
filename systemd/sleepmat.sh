#!/bin/sh
# Installed as /usr/local/bin/sleepmat.
program=/opt/sleepmat/current/bin/sleepmat
[ "$(id -u)" = 0 ] || exec "$program" "$@"

# Under sudo, work as the services' user, so that they can use every file that lands in the
# store. Root's access to files is kept, so that a backup can go to any folder.
exec setpriv --reuid=sleepmat --regid=sleepmat --init-groups \
    --inh-caps=+dac_override --ambient-caps=+dac_override "$program" "$@"
