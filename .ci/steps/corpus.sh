# Checks on public files that the repository does not hold. SHARED has `corpus/` and `checks/`.

shared=$(realpath -m "${SHARED:-../shared}")
export CORPUS="$shared/corpus"
[ -d "$CORPUS" ] || { echo "the corpus is missing: there is no $CORPUS"; exit 1; }
pip install --quiet --requirement "$shared/checks/requirements.txt"

status=0
for check in "$shared"/checks/{part21_copy,verdicts,ifc_shapes,dxf_round_trip}.py tests/corpus/[!_]*.py; do
    echo "--- $(basename "$check")"
    python3 "$check" || { status=1; echo "FAILED: $(basename "$check")"; }
done
exit $status
