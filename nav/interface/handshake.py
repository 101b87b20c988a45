"""Mode and role switches that survive lost packets (R2.5).

Every crosslink message repeats the newest switch that its sender knows, so one that arrives is
enough. A spacecraft stops being deputy at once, but starts only on hearing that the other has the
same switch, and so has stopped. Of two switches commanded together, the higher origin's wins.
"""

import functools

from nav.packets import Flag, FormationStatus, Mode, Role, Status, flags_of

_LAST_SWITCH = 2**31  # leaves room to count on from any number heard
_POLICY_FLAGS = {"never": Flag.NEVER_THRUSTS.value, "always": Flag.THRUSTS_AS_CHIEF.value}
_POLICIES = {0: "deputy"} | {flag: policy for policy, flag in _POLICY_FLAGS.items()}
_ANY_POLICY = sum(_POLICIES)
_status = functools.lru_cache(maxsize=16)(FormationStatus)  # it seldom changes


class Handshake:
    def __init__(self, spacecraft: int) -> None:
        self._spacecraft = spacecraft
        self._switch = (0, 0)  # number, origin
        self._deputy = 1
        self.mode = Mode.STANDBY
        self.role = Role.CHIEF  # until the other is heard: after a restart it may be deputy
        self.pending = False
        self._other_policy = "deputy"

    def command(self, mode: Mode | None, role: Role | None) -> None:
        self._switch = (self._switch[0] + 1, self._spacecraft)
        self.pending = True
        if mode is not None:
            self.mode = mode
        if role is not None:
            self._deputy = self._spacecraft if role is Role.DEPUTY else 1 - self._spacecraft
        if role is Role.CHIEF:
            self.role = role

    def hear(self, status: FormationStatus) -> bool:
        """Take the other spacecraft's word. False if it makes no sense."""
        switch = (status.switch_number, status.switch_origin)
        if status.deputy > 1 or status.switch_origin > 1 or status.switch_number > _LAST_SWITCH:
            return False
        self._other_policy = _POLICIES.get(int(status.flags) & _ANY_POLICY, "always")
        if switch >= self._switch:
            self._switch, self.mode, self._deputy = switch, status.mode, status.deputy
            self.role = Role.DEPUTY if self._deputy == self._spacecraft else Role.CHIEF
            self.pending = False
        return True

    def may_thrust(self, policy: str) -> tuple[bool, bool]:
        """This spacecraft and the other. The other is no deputy for as long as this one is.

        Guidance need not wait for the handshake, so being named deputy is enough.
        """
        named = self.role is Role.DEPUTY or self._deputy == self._spacecraft
        ours = policy == "always" or (policy == "deputy" and named)
        other = self._other_policy
        return ours, other == "always" or (other == "deputy" and self.role is not Role.DEPUTY)

    def status(self, status: Status, flags: Flag, policy: str) -> FormationStatus:
        if policy != "deputy":
            flags = flags_of(int(flags) | _POLICY_FLAGS[policy])
        return _status(status, flags, *self._switch, self.mode, self._deputy)
