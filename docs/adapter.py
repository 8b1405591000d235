#!/usr/bin/env python3
"""The certified rules as an adapter:  permfuzz check -- python3 docs/adapter.py

Wherever the spec leaves a choice, this takes another than the built-in monitor does.
With --answers-only it keeps its state to itself.
"""
import json
import sys

OPERATIONS = {"read": {"read"}, "write": {"write"}, "both": {"read", "write"}}
SENDS = {"start_activity": "activity", "start_activity_for_result": "activity", "start_service": "service",
         "send_broadcast": "broadcast", "send_ordered_broadcast": "broadcast", "send_sticky_broadcast": "broadcast"}


class Refused(Exception):
    pass


def require(**conditions):
    """Refuses with the last of the codes whose condition is false."""
    for code, holds in reversed(conditions.items()):
        if not holds:
            raise Refused(code)


def listed(record, field):
    return record.get(field) or []


def matches(intent, filter):
    data, entries = intent.get("data") or {}, listed(filter, "data")
    uri, mime = data.get("uri"), data.get("mime")
    if uri is None and mime is None:
        fits = not entries
    elif uri is None or mime is None:
        fits = data in entries
    else:
        stand_ins = (uri, None) if data.get("scheme") in ("content", "file") else (uri,)
        fits = any(e.get("mime") == mime for e in entries) and any(e.get("uri") in stand_ins for e in entries)
    actions = listed(filter, "actions")
    return (fits and (intent["action"] in actions if "action" in intent else bool(actions))
            and set(listed(intent, "categories")) <= set(listed(filter, "categories")))


class Monitor:
    def __init__(self, platform, state):
        self.platform = platform
        self.apps = {app["app"]: app for app in state["apps"]}
        self.running = {r["instance"]: r["component"] for r in state["running"]}
        self.intents = {sent["intent"]["id"]: sent for sent in state["intents"]}
        # The holder is an app's name or an instance's id.
        self.delegations = {(d.get("app", d.get("instance")), d["provider"], d["uri"]): OPERATIONS[d["access"]]
                            for d in state["permanent"] + state["temporary"]}

    def state(self):
        def delegations(field, kind):
            return [{field: holder, "provider": provider, "uri": uri, "access": "both" if len(held) == 2 else min(held)}
                    for (holder, provider, uri), held in self.delegations.items() if isinstance(holder, kind)]
        return {"apps": list(self.apps.values()), "intents": list(self.intents.values()),
                "running": [{"instance": i, "component": c} for i, c in self.running.items()],
                "permanent": delegations("app", str), "temporary": delegations("instance", int)}

    def components(self):
        return [(app, c) for app in self.apps.values() for c in listed(app["manifest"], "components")]

    def component(self, name):
        return next((found for found in self.components() if found[1]["name"] == name), (None, {}))

    def definition(self, name):
        own = [(None, p) for p in listed(self.platform, "permissions")]
        declared = [(app, p) for app in self.apps.values() for p in listed(app["manifest"], "defines")]
        return next((found for found in own + declared if found[1]["name"] == name), (None, None))

    def holds(self, app, guard):
        if guard is None:
            return True
        name = guard if isinstance(guard, str) else guard["name"]
        definer, found = self.definition(name)
        if not app or not found or guard not in (name, found):
            return False
        signed = definer is not None and definer["cert"] == app["cert"]
        by_level = {"normal": True, "dangerous": found.get("group") in app["groups"], "signature": signed,
                    "signature_or_system": signed or app["cert"] == self.platform["manufacturer_cert"]}
        return name in app["granted"] or name in listed(app["manifest"], "uses") and (
            by_level[found["level"]] or definer is app and not app["system"])

    def reaches(self, app, name, guard):
        owner, c = self.component(name)
        levels = [owner["manifest"].get(level) for level in ("min_sdk", "target_sdk")]
        default = None not in levels and min(levels) <= 16 if c["kind"] == "provider" else not c.get("filters")
        return app is owner or c.get("exported", default) and self.holds(app, guard)

    def can_start(self, app, c):
        return self.reaches(app, c["name"], c.get("guard", app["manifest"].get("guard")))

    def caller(self, instance):
        require(instance_not_running=instance in self.running)
        return self.component(self.running[instance])[0]

    def serves(self, provider, uri):
        owner, c = self.component(provider)
        return owner is not None and c.get("uris", {}).get(uri) in owner["resources"]

    def grantable(self, provider, uri):
        c = self.component(provider)[1]
        return uri in c["grant_uris"] if "grant_uris" in c else c.get("grant_all", False)

    def may(self, app, provider, uri, access):
        owner, c = self.component(provider)
        holders = [app["app"]] + [i for i in self.running if self.caller(i) is app]
        return all(self.reaches(app, provider, c.get(op + "_guard", c.get("guard", owner["manifest"].get("guard"))))
                   or any(op in self.delegations.get((holder, provider, uri), ()) for holder in holders)
                   for op in OPERATIONS[access])

    def install(self, step):
        components, defines = listed(step["manifest"], "components"), listed(step["manifest"], "defines")
        filters = [f for c in components for f in listed(c, "filters")]
        require(app_already_installed=step["app"] not in self.apps,
                duplicated_cmp_id=len({c["name"] for c in components}) == len(components),
                duplicated_perm_id=len({p["name"] for p in defines}) == len(defines),
                cmp_already_defined=not any(self.component(c["name"])[0] for c in components),
                perm_already_defined=not any(self.definition(p["name"])[0] for p in defines),
                faulty_intent_filter=all("actions" in f or not f for f in filters))
        self.apps[step["app"]] = {"app": step["app"], "system": False, "cert": step["cert"], "manifest": step["manifest"],
                                  "resources": dict.fromkeys(listed(step, "resources"), ""), "granted": [], "groups": []}

    def uninstall(self, app):
        require(no_such_app=app and not app["system"])
        require(app_is_running=not any(self.caller(i) is app for i in self.running))
        for other in self.apps.values():
            other["granted"] = [name for name in other["granted"] if self.definition(name)[0] is not app]
        providers = [c["name"] for owner, c in self.components() if owner is app and c["kind"] == "provider"]
        self.delegations = {k: v for k, v in self.delegations.items() if k[0] != app["app"] and k[1] not in providers}
        del self.apps[app["app"]]

    def use_provider(self, do, step, app):
        provider, uri, access = step["provider"], step["uri"], step.get("access", do)
        require(cprovider_not_grantable=do != "grant_p" or self.grantable(provider, uri),
                no_such_res=self.serves(provider, uri), no_such_app=do != "grant_p" or app)
        require(not_enough_permissions=self.may(self.caller(step["instance"]), provider, uri, access))
        owner, c = self.component(provider)
        if do == "read":
            return owner["resources"][c["uris"][uri]]
        if do == "write":
            owner["resources"][c["uris"][uri]] = step["value"]
        elif do == "grant_p":
            key = (app["app"], provider, uri)
            self.delegations[key] = self.delegations.get(key, set()) | OPERATIONS[access]
        else:
            left = {k: v - OPERATIONS[access] if k[1:] == (provider, uri) else v for k, v in self.delegations.items()}
            self.delegations = {k: v for k, v in left.items() if v}

    def resolve(self, sent, app):
        require(no_such_intt=sent and app and "target" not in sent["intent"] and sent["sender"] in self.running)
        intent, caller = sent["intent"], self.caller(sent["sender"])
        fitting = [c["name"] for c in listed(app["manifest"], "components")
                   if c["kind"] == intent["kind"].replace("broadcast", "receiver") and self.can_start(caller, c)
                   and any(matches(intent, f) for f in listed(c, "filters"))]
        require(no_such_intt=fitting)
        intent["target"] = fitting[-1]
        return fitting[-1]

    def receive(self, sent, sender, app):
        require(no_such_intt=sent and sent["sender"] == sender)
        intent = sent["intent"]
        owner, target = self.component(intent.get("target"))
        require(no_such_intt=app and owner is app, cmp_is_cprovider=target.get("kind") != "provider")
        caller = self.caller(sender)
        uri = intent.get("data", {}).get("uri") if intent["kind"] == "activity" else None
        servers = [c["name"] for _, c in self.components() if self.serves(c["name"], uri)]
        require(a_cant_start_b=self.can_start(caller, target),
                not_enough_permissions=intent["kind"] != "broadcast" or self.holds(app, intent.get("guard")),
                no_cprovider_fits=uri is None or any(
                    self.grantable(p, uri) and self.may(caller, p, uri, intent["access"]) for p in servers))
        instance = min(set(range(len(self.running) + 1)) - set(self.running))
        self.running[instance] = target["name"]
        if uri is not None:
            self.delegations[instance, servers[-1], uri] = OPERATIONS[intent["access"]]
        del self.intents[intent["id"]]
        return instance

    def step(self, step):
        do, app, name, group = step["do"], self.apps.get(step.get("app")), step.get("permission"), step.get("group")
        uses = listed(app["manifest"], "uses") if app else []
        if do == "install":
            self.install(step)
        elif do == "uninstall":
            self.uninstall(app)
        elif do == "grant":
            found = self.definition(name)[1]
            require(perm_not_in_use=name in uses, no_such_perm=found)
            require(perm_already_granted=name not in app["granted"], perm_not_dangerous=found["level"] == "dangerous",
                    perm_is_grouped="group" not in found)
            app["granted"].append(name)
        elif do == "revoke":
            require(perm_wasnt_granted=app and name in app["granted"])
            app["granted"].remove(name)
        elif do == "grant_perm_group":
            require(no_such_app=app)
            used = [self.definition(name)[1] or {} for name in uses]
            require(group_already_granted=group not in app["groups"],
                    group_not_in_use=any((p.get("level"), p.get("group")) == ("dangerous", group) for p in used))
            app["groups"].append(group)
        elif do == "revoke_perm_group":
            require(group_wasnt_granted=app and group in app["groups"])
            app["groups"].remove(group)
        elif do == "has_permission":
            return self.holds(app, name)
        elif do in SENDS:
            intent = step["intent"]
            require(incorrect_intent_type=intent["kind"] == SENDS[do], faulty_intent="guard" not in intent,
                    instance_not_running=step["instance"] in self.running, intent_already_sent=intent["id"] not in self.intents)
            attached = {"guard": step["guard"]} if "guard" in step else {}
            self.intents[intent["id"]] = {"sender": step["instance"], "intent": {**intent, **attached}}
        elif do == "resolve_intent":
            return self.resolve(self.intents.get(step["intent"]), app)
        elif do == "receive_intent":
            return self.receive(self.intents.get(step["intent"]), step["sender"], app)
        elif do == "stop":
            self.caller(step["instance"])
            del self.running[step["instance"]]
            self.delegations = {k: v for k, v in self.delegations.items() if k[0] != step["instance"]}
        elif do == "call":
            caller = self.caller(step["instance"])
            require(not_enough_permissions=all(self.holds(caller, name) for name in self.platform["calls"][step["call"]]))
        else:
            return self.use_provider(do, step, app)


for line in sys.stdin:
    request, reply = json.loads(line), {"response": "ok"}
    try:
        if "reset" in request:
            monitor = Monitor(request["reset"]["platform"], request["reset"]["state"])
        else:
            reply["returns"] = monitor.step(request)
    except Refused as refusal:
        reply["response"] = str(refusal)
    if "--answers-only" not in sys.argv:
        reply["state"] = monitor.state()
    print(json.dumps(reply), flush=True)
